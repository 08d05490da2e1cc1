# To merge into slam_toolbox's parameter file. See docs/stacks.md.
slam_toolbox:
  ros__parameters:
    scan_topic: /static/scan
    scan_queue_size: 5
