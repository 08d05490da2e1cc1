"""What each sensor is like, measured from its own scans."""
