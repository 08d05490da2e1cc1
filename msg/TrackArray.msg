# The scan's stamp, and the tracking frame.
std_msgs/Header header

# Every confirmed track, hidden ones too. One that is no longer listed has ended, and its id is not used again;
# unless it was only left out by a region, or by tracking.publish_still.
Track[] tracks
