import pytest
from bag_builders import drive, mcap


@pytest.fixture
def bag(tmp_path):
    return mcap(tmp_path / "drive.mcap", drive())
