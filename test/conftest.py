import os
import sys
from pathlib import Path
from types import SimpleNamespace

import pytest
from hypothesis import HealthCheck, settings

from superellipse_tracker.cli import main

sys.path.insert(0, str(Path(__file__).parent))  # for the helpers; Humble's pytest has no `pythonpath`

settings.register_profile(
    "quick",
    derandomize=True,
    max_examples=60 * int(os.environ.get("THOROUGH", 1)),
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("quick")


@pytest.fixture
def cli(capsys):
    def run(*arguments):
        code = main([str(argument) for argument in arguments])
        return SimpleNamespace(code=code, **capsys.readouterr()._asdict())

    return run
