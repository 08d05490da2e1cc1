# The scan's stamp, and the tracking frame.
std_msgs/Header header

# Every confirmed track. One that is no longer listed has ended.
Track[] tracks
