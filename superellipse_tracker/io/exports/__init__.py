"""`--export`: each scan's points and labels in the sensor's frame, as other tools read them."""
