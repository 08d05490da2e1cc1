"""Lidar object tracking with superellipse contours. These names are the public Python API."""

from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError
from superellipse_tracker.scan import Scan
from superellipse_tracker.track import Track
from superellipse_tracker.tracker import Tracker

__all__ = ["Config", "InputError", "Scan", "Track", "Tracker"]
__version__ = "0.1.0"
