<?xml version="1.0" encoding="UTF-8"?>
<!-- The tracker's Fast DDS profile: it asks publishers to send by UDP, into a large buffer.
     A publisher's shared memory holds 512 kB, less than one dense cloud, which then overwrites
     both itself and the transforms sent just before it. For its own clouds it has a larger one. -->
<profiles xmlns="http://www.eprosima.com/XMLSchemas/fastRTPS_Profiles">
  <transport_descriptors>
    <transport_descriptor>
      <transport_id>large_clouds</transport_id>
      <type>UDPv4</type>
      <receiveBufferSize>4194304</receiveBufferSize>
    </transport_descriptor>
    <transport_descriptor>
      <transport_id>large_segment</transport_id>
      <type>SHM</type>
      <segment_size>8388608</segment_size>
    </transport_descriptor>
  </transport_descriptors>
  <participant profile_name="superellipse_tracker" is_default_profile="true">
    <rtps>
      <userTransports>
        <transport_id>large_clouds</transport_id>
        <transport_id>large_segment</transport_id>
      </userTransports>
      <listenSocketBufferSize>4194304</listenSocketBufferSize>
      <defaultUnicastLocatorList>
        <locator><udpv4/></locator>
      </defaultUnicastLocatorList>
    </rtps>
  </participant>
</profiles>
