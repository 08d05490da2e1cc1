<?xml version="1.0" encoding="UTF-8"?>
<!-- A Fast DDS profile for a process that sends dense clouds. Its shared memory otherwise holds 512 kB,
     less than one cloud, which then overwrites both itself and the messages sent just before it. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_segment</transport_id>
      <type>SHM</type>
      <segment_size>8388608</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="superellipse_tracker" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>large_segment</transport_id>
      </userTransports>
    </rtps>
  </participant>
</profiles>
