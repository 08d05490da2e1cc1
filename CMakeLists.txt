cmake_minimum_required(VERSION 3.18)
project(superellipse_tracker LANGUAGES NONE)

include(CheckLanguage)
check_language(CXX)
if(NOT CMAKE_CXX_COMPILER)
  unset(CMAKE_CXX_COMPILER CACHE)  # so that the next build looks again
  message(FATAL_ERROR "superellipse_tracker needs a C++17 compiler to be built: install one, such as g++.")
endif()
enable_language(C CXX)

find_package(ament_cmake REQUIRED)
find_package(ament_cmake_python REQUIRED)
find_package(builtin_interfaces REQUIRED)
find_package(geometry_msgs REQUIRED)
find_package(rosidl_default_generators REQUIRED)
find_package(std_msgs REQUIRED)
find_package(Eigen3 REQUIRED NO_MODULE)
find_package(Python3 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(pybind11 REQUIRED CONFIG)

rosidl_generate_interfaces(${PROJECT_NAME} msg/Track.msg msg/TrackArray.msg
  msg/NamedValue.msg msg/PredictedPose.msg msg/PredictedPath.msg msg/Object.msg msg/ObjectArray.msg
  DEPENDENCIES builtin_interfaces geometry_msgs std_msgs)

# rosidl installs a Python package of this name, for the messages, and ours goes into the same folder.
# Which is installed last depends on the distro, so rosidl's empty __init__.py becomes a copy of ours.
configure_file(${PROJECT_NAME}/__init__.py rosidl_generator_py/${PROJECT_NAME}/__init__.py COPYONLY)
set(PYTHON_PACKAGE "${PYTHON_INSTALL_DIR}/${PROJECT_NAME}")
# Kernels that pip built inside the checkout may be stale, or for another Python.
install(DIRECTORY ${PROJECT_NAME}/ DESTINATION ${PYTHON_PACKAGE}
  PATTERN "*.pyc" EXCLUDE PATTERN "*.so" EXCLUDE PATTERN "*.?pp" EXCLUDE)
install(FILES config/road.yaml config/indoor.yaml config/fastdds.xml config/fastdds_sending.xml
  DESTINATION ${PYTHON_PACKAGE}/config_files)
install(DIRECTORY msg/ DESTINATION ${PYTHON_PACKAGE}/msg_files)
install(DIRECTORY config launch DESTINATION share/${PROJECT_NAME} PATTERN "*.pyc" EXCLUDE)
install(PROGRAMS resource/tracker_node resource/simulator_node resource/cost_guard resource/viewer
  DESTINATION lib/${PROJECT_NAME})

# The kernels are optimised with any build type, and with none.
file(GLOB KERNELS CONFIGURE_DEPENDS ${PROJECT_NAME}/kernels/*.cpp)
file(STRINGS ${PROJECT_NAME}/kernels/flags.txt KERNEL_FLAGS)
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${PROJECT_NAME}/kernels/flags.txt)
pybind11_add_module(_native NO_EXTRAS ${KERNELS})
target_compile_features(_native PRIVATE cxx_std_17)
target_compile_options(_native PRIVATE ${KERNEL_FLAGS})
target_link_libraries(_native PRIVATE Eigen3::Eigen)
install(TARGETS _native DESTINATION ${PYTHON_PACKAGE}/kernels)

if(BUILD_TESTING)
  # From the build folder, so that the tests import the installed package with its messages.
  find_package(ament_cmake_pytest REQUIRED)
  foreach(part core kernels ros)
    ament_add_pytest_test(${part} test/${part} TIMEOUT 1200
      WORKING_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR} ENV PYTEST_DISABLE_PLUGIN_AUTOLOAD=1)
  endforeach()
endif()

ament_export_dependencies(rosidl_default_runtime)
ament_package()
