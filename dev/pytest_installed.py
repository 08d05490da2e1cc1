"""pytest on the installed package. `python -m pytest` would import the checkout, which has no messages."""

import os
import sys

import pytest

# A distro's plugins suit its own pytest: a newer one refuses Humble's launch_testing.
os.environ["PYTEST_DISABLE_PLUGIN_AUTOLOAD"] = "1"
sys.exit(pytest.main(sys.argv[1:]))
