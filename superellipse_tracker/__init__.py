"""Lidar object tracking with superellipse contours. These names are the public Python API."""

from superellipse_tracker.config import Config
from superellipse_tracker.errors import InputError
from superellipse_tracker.presets import load_config
from superellipse_tracker.reading import read_scans
from superellipse_tracker.scan import Scan
from superellipse_tracker.track import Track
from superellipse_tracker.tracker import Tracker
from superellipse_tracker.tracking.labels import Label

__all__ = ["Config", "InputError", "Label", "Scan", "Track", "Tracker", "load_config", "read_scans"]
__version__ = "0.3.0"
