"""From a scan's points to obstacles: ground, free space, clusters and outlines."""
