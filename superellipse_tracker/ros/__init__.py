"""The ROS 2 edge: the nodes, their parameters, and the messages that bags share with them."""
