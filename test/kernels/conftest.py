"""Arguments for every kernel, taken from a tracker at work."""

import sys
from copy import deepcopy
from dataclasses import replace

import numpy as np
import pytest
from helpers import track

from superellipse_tracker.kernels import _native
from superellipse_tracker.tools.simulation.scenes import paper_scene, room, street, street_3d


class Calls(dict):
    def _repr_pretty_(self, printer, _):
        printer.text("...")  # or Hypothesis prints all of it with each failure


@pytest.fixture(scope="session")
def calls():
    """For each kernel, its last arguments in each scene that used it: lasers first, and then a cloud."""
    found, modules = (
        Calls(),
        [m for name, m in sys.modules.items() if name.startswith("superellipse_tracker.")],
    )

    def noting(name, kernel, last):
        def call(*arguments):
            last[name] = deepcopy(arguments)
            return kernel(*arguments)

        return call

    for scene in (street(), room(), paper_scene("u_turn"), street_3d()):
        last = {}
        with pytest.MonkeyPatch.context() as patches:
            for name, kernel in vars(_native).items():
                for module in modules if callable(kernel) else ():
                    if module is not _native and getattr(module, name, None) is kernel:
                        patches.setattr(module, name, noting(name, kernel, last))
            track(replace(scene, duration=0.8))
        for name, arguments in last.items():
            found.setdefault(name, []).append(arguments)
    # Only the paper's filter, its experiments, offline labelling and a far-off contour call these.
    found["power_sums"] = [
        (np.exp(1j * np.arange(9)), np.zeros(3, complex), np.ones(3), np.array([2, 2.5, 5]))
    ]
    found["spaced"] = [(np.exp(1j * np.arange(40)), np.array([0, 30]), 24, 0.7)]
    found["linearise"] = [
        (priors.means[-1], seen, 0.0, model) for priors, _, seen, *_, model in found["fit_outline"]
    ]
    found["lines_through"] = [(seen.outline.points, np.zeros(1, int)) for _, seen, *_ in found["linearise"]]
    return found
