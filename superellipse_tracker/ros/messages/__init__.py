"""The messages that are sent, built once for rclpy and for bags."""
