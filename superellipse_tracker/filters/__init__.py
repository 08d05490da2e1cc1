"""The paper's RBPF and the guided RBPF, behind one interface. Each follows one track."""

import numpy as np

from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import Filter
from superellipse_tracker.filters.guided import GuidedFilter
from superellipse_tracker.filters.paper import PaperFilter

KINDS: dict[str, type[GuidedFilter | PaperFilter]] = {"guided": GuidedFilter, "paper": PaperFilter}


def make_filter(config: Config, rng: np.random.Generator) -> Filter:
    return KINDS[config.filter.kind](config, rng)


def capacity_of(config: Config) -> int:
    """The most points of an outline that the filter uses."""
    return KINDS[config.filter.kind].capacity
