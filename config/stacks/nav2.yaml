# To merge into a Nav2 parameter file, with `ros2 run superellipse_tracker cost_guard` started beside
# Nav2. It only adds a layer: every sensor source stays as it is. See docs/stacks.md.
local_costmap:
  local_costmap:
    ros__parameters:
      # Nav2's own list, with predicted_layer in front. If you have another, put it in front of that.
      plugins: [predicted_layer, voxel_layer, inflation_layer]
      trinary_costmap: false  # so that costs below 100 count
      use_maximum: true  # so that the layer lowers no other's cost
      predicted_layer:
        plugin: nav2_costmap_2d::StaticLayer
        map_topic: predicted_cost
        map_subscribe_transient_local: true
