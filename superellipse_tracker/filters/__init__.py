"""The paper's RBPF and the guided RBPF, behind one interface."""

from superellipse_tracker.config import Config
from superellipse_tracker.filters.base import Filter
from superellipse_tracker.filters.guided import GuidedFilter
from superellipse_tracker.filters.paper import PaperFilter


def make_filter(config: Config) -> Filter:
    return PaperFilter(config) if config.filter.kind == "paper" else GuidedFilter(config)
