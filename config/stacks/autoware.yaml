# The tracker's own parameters, in place of Autoware's detection and tracking. See docs/stacks.md.
/**:
  ros__parameters:
    preset: road
    frame: map
    points_topic: /sensing/lidar/top/pointcloud
    tracking.publish_still: true
