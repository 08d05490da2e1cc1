"""The ROS 2 edge: node, parameters, messages, markers and the simulator node."""
