# To merge into a Nav2 parameter file on Jazzy or later, with `ros2 run superellipse_tracker cost_guard`
# started beside Nav2. It only adds a layer: every sensor source stays as it is. See docs/stacks.md.
local_costmap:
  local_costmap:
    ros__parameters:
      # Nav2's own list, with predicted_layer after the sensors' layers and before inflation.
      plugins: [voxel_layer, predicted_layer, inflation_layer]
      trinary_costmap: false  # so that costs below 100 count
      use_maximum: false  # Nav2's default. With true, the container would stay empty
      predicted_layer:
        # The controller waits for a static layer at each new grid, but never for one in a container.
        plugin: nav2_costmap_2d::PluginContainerLayer
        combination_method: 2  # the larger cost; unknown space stays unknown
        plugins: [grid]
        grid:
          plugin: nav2_costmap_2d::StaticLayer
          map_topic: predicted_cost
          map_subscribe_transient_local: true
