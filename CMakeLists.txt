cmake_minimum_required(VERSION 3.16)
project(superellipse_tracker)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)

rosidl_generate_interfaces(${PROJECT_NAME} msg/Track.msg msg/TrackArray.msg
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

# rosidl has already installed a Python package of this name, for the messages. Ours goes into the
# same folder, after it, so that our __init__.py replaces the generated one.
set(PYTHON_PACKAGE "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION ${PYTHON_PACKAGE} PATTERN "*.pyc" EXCLUDE)
install(FILES config/road.yaml config/indoor.yaml config/fastdds.xml
  DESTINATION ${PYTHON_PACKAGE}/config_files)
install(DIRECTORY msg/ DESTINATION ${PYTHON_PACKAGE}/msg_files)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "*.pyc" EXCLUDE)
install(PROGRAMS resource/tracker_node resource/simulator_node DESTINATION lib/${PROJECT_NAME})

ament_export_dependencies(rosidl_default_runtime)
ament_package()
