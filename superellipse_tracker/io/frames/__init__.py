"""A folder with a file for each scan, read as if it were a bag."""
