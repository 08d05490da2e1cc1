# Cars, trucks, cyclists and people, seen from a vehicle or the roadside.
# Every default suits the road; docs/reference.md lists them.
/**:
  ros__parameters:
    filter:
      sizes: road
