# Robots, scale cars and people, seen by a laser of short range.
/**:
  ros__parameters:
    sensor:
      min_range: 0.1
      max_range: 20.0
      body_radius: 0.4
      drift: 0.08
    segmentation:
      ground_clearance: 0.06
      max_height: 2.2
      cluster_gap: 0.15
      max_length: 1.3
      max_width: 1.0
    filter:
      sizes: indoor
      acceleration: 1.2
      roughness: 0.015
    tracking:
      max_speed: 4.0
      min_speed: 0.12
    paper:
      scale: 0.1
      acceleration_std: 1.2
      yaw_std: 0.15
