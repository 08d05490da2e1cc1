"""LaserScan, PointCloud2 and TF become a Scan, for the node and for replay alike."""
