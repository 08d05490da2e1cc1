# One object at the stamp of its TrackArray. Everything is in that array's frame, the tracking frame.

# Counts from 1. A running tracker never uses an id twice.
uint64 id

# Position (m): the contour's centre; z is the object's base, or a planar scan's height.
# Orientation: a yaw along the length, pointing forwards if heading_known.
# Covariance: x, y and yaw are filled in (m, rad); the rest is 0.
geometry_msgs/PoseWithCovariance pose

# Velocity of the centre (m/s) and yaw rate (rad/s), over the ground and along the axes of the
# tracking frame, not the object's own. Covariance: linear x, y and angular z are filled in.
geometry_msgs/TwistWithCovariance twist

# Full extents along and across the yaw (m), and their standard deviations (m).
float64 length
float64 width
float64 length_std
float64 width_std

# q in |2x / length|^q + |2y / width|^q = 1, and its standard deviation. No unit:
# 1 is a rhombus, 2 an ellipse, and large values near a rectangle.
float64 exponent
float64 exponent_std

# Above the base (m). 0 where unknown, as with a planar scan.
float64 height

# The contour as a polygon at the base (m), anticlockwise from the front. The first vertex is not
# repeated. Points have 64 bits, since those of a Polygon cannot hold map coordinates.
geometry_msgs/Point[] contour

# Whether the beams show it moving now.
bool moving

# Whether the yaw is known to point forwards. If not, it may be off by half a turn.
bool heading_known

# Whether this scan could measure that extent. One that it could not keeps its earlier value.
bool length_visible
bool width_visible

# Time since the object was first seen.
builtin_interfaces/Duration age

# Stamp of the last scan with points on it. Earlier than the array's stamp while it coasts.
builtin_interfaces/Time last_seen
