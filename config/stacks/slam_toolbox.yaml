# To merge into slam_toolbox's parameter file. Mapping then needs the tracker. See docs/stacks.md.
slam_toolbox:
  ros__parameters:
    scan_topic: static/scan
    scan_queue_size: 1  # as its async mode asks
