name: ROS 2

on:
  push:
    branches: [main]
  pull_request:

jobs:
  test:
    runs-on: ubuntu-latest
    container: ros:${{ matrix.distro }}
    timeout-minutes: 60
    strategy:
      fail-fast: false
      matrix:
        distro: [humble, jazzy, lyrical]
    defaults:
      run:
        shell: bash
    steps:
      - uses: actions/checkout@v4
      - name: Install dependencies
        run: |
          apt-get update
          apt-get install -y python3-venv
          rosdep update --rosdistro ${{ matrix.distro }}
          rosdep install --from-paths . --ignore-src --rosdistro ${{ matrix.distro }} -y
      - name: Build and test
        run: |
          source /opt/ros/${{ matrix.distro }}/setup.bash
          python3 -c "import launch_ros, sensor_msgs_py, tf2_ros"  # else their tests would only skip
          make test test-oldest REQUIRE_ROS=1
      - name: colcon test
        run: |
          source /opt/ros/${{ matrix.distro }}/setup.bash
          mkdir -p /tmp/workspace && cd /tmp/workspace
          colcon build --paths "$GITHUB_WORKSPACE"
          colcon test --paths "$GITHUB_WORKSPACE" --return-code-on-test-failure --event-handlers console_direct+
