"""A ray-cast Lidar and the scenes that it looks at."""
