"""Where each scan was taken: odometry as the prior, and the still scene as the measurement."""
