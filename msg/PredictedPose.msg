# From the array's stamp.
builtin_interfaces/Duration time_ahead

# As in Track: the contour's centre at its base, and x, y and yaw in the covariance.
geometry_msgs/PoseWithCovariance pose
