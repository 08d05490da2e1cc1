"""pytest on the installed package. `python -m pytest` would import the checkout, which has no messages."""

import sys

import pytest

sys.exit(pytest.main(sys.argv[1:]))
