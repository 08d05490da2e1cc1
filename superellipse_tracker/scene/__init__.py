"""What stands still nearby, and where beams have passed: one rolling model for all sensors."""
