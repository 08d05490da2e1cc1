# To merge into a Nav2 parameter file. See docs/stacks.md.
amcl:
  ros__parameters:
    scan_topic: static/scan

local_costmap:
  local_costmap:
    ros__parameters:
      plugins: [obstacle_layer, inflation_layer]
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan predicted
        scan:
          topic: /scan
          data_type: LaserScan
          max_obstacle_height: 2.0
          marking: true
          clearing: true  # this also clears the last prediction
          inf_is_valid: true
          raytrace_max_range: 5.0
        predicted:
          topic: /predicted_cloud
          data_type: PointCloud2
          sensor_frame: base_link  # ranges count from here, and not from the origin of odom
          max_obstacle_height: 2.0
          obstacle_max_range: 4.0
          marking: true
          clearing: false
      inflation_layer:
        plugin: nav2_costmap_2d::InflationLayer

global_costmap:
  global_costmap:
    ros__parameters:
      obstacle_layer:
        plugin: nav2_costmap_2d::ObstacleLayer
        observation_sources: scan
        scan:
          topic: /static/scan
          data_type: LaserScan
          max_obstacle_height: 2.0
          marking: true
          clearing: true

collision_monitor:
  ros__parameters:
    observation_sources: [scan, predicted]
    scan:
      type: scan
      topic: scan
    predicted:
      type: pointcloud
      topic: predicted_cloud
      min_height: 0.0
      max_height: 2.0
