"""Arguments for every kernel, taken from a tracker at work."""

import sys
from copy import deepcopy
from dataclasses import replace

import pytest
from helpers import track

from superellipse_tracker.kernels import _native
from superellipse_tracker.simulation.scenes import street, street_3d


@pytest.fixture(scope="session")
def calls():
    """For each kernel that was used, the arguments of its last calls on a laser's scans and on clouds."""
    found, modules = {}, [m for name, m in sys.modules.items() if name.startswith("superellipse_tracker.")]

    def noting(name, kernel, last):
        def call(*arguments):
            last[name] = deepcopy(arguments)
            return kernel(*arguments)

        return call

    for scene in (street(), street_3d()):
        last = {}
        with pytest.MonkeyPatch.context() as patches:
            for name, kernel in vars(_native).items():
                for module in modules if callable(kernel) else ():
                    if module is not _native and getattr(module, name, None) is kernel:
                        patches.setattr(module, name, noting(name, kernel, last))
            track(replace(scene, duration=0.8))
        for name, arguments in last.items():
            found.setdefault(name, []).append(arguments)
    return found
