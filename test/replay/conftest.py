from types import SimpleNamespace

import pytest
from bag_builders import drive, mcap

from superellipse_tracker.cli import main


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return SimpleNamespace(code=code, **capsys.readouterr()._asdict())

    return run


@pytest.fixture
def bag(tmp_path):
    return mcap(tmp_path / "drive.mcap", drive())
