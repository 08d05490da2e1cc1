"""For `pip install`. colcon builds the ROS package from CMakeLists.txt instead."""

from setuptools import find_packages, setup

# Presets and message definitions travel inside the Python package.
DATA = {"superellipse_tracker.config_files": "config", "superellipse_tracker.msg_files": "msg"}

setup(
    packages=[*find_packages(include=["superellipse_tracker*"]), *DATA],
    package_dir=DATA,
    package_data={name: ["*.yaml", "*.msg"] for name in DATA},
)
