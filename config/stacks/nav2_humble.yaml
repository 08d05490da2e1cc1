# nav2.yaml for Humble, which has no container layer. On Lyrical this form stalls the controller.
local_costmap:
  local_costmap:
    ros__parameters:
      # Nav2's own list, with predicted_layer after the sensors' layers and before inflation.
      plugins: [voxel_layer, predicted_layer, inflation_layer]
      trinary_costmap: false  # so that costs below 100 count
      use_maximum: true  # so that the layer lowers no other's cost
      predicted_layer:
        plugin: nav2_costmap_2d::StaticLayer
        map_topic: predicted_cost
        map_subscribe_transient_local: true
