#!/usr/bin/env bash
# Runs a command with the ROS package that `dev/setup.sh ros` built, on loopback in a domain of its own.
source "$(dirname "$0")/../.env/ros${WHEELS:+-$WHEELS}.bash" || exit
export ROS_AUTOMATIC_DISCOVERY_RANGE=LOCALHOST ROS_DOMAIN_ID=$((1 + $$ % 100))
unset ROS_STATIC_PEERS ROS_DISCOVERY_SERVER
[ "${ROS_DISTRO:-}" = humble ] && export ROS_LOCALHOST_ONLY=1
exec "$@"
