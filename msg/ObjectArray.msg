# The scan's stamp, and the tracking frame.
std_msgs/Header header

# The tracks of the TrackArray with the same stamp, in its order.
Object[] objects
