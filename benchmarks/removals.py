"""How a part of the tracker is taken out. The product has no switches for that."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from pkgutil import resolve_name
from typing import Any, NamedTuple
from unittest.mock import patch

Change = tuple[str, Callable[[Any], Any]]  # a name within the package, and what becomes of its value


class Removal(NamedTuple):
    part: str
    case: str  # as ../shared/suite.py or situations.py names it
    figure: str
    changes: list[Change]


def set_to(name: str, value: Any) -> Change:
    return name, lambda _: value


def gives(name: str, result: Any) -> Change:
    return name, lambda _: lambda *_: result


def gives_argument(name: str, number: int) -> Change:
    return name, lambda _: lambda *arguments: arguments[number]


def then(name: str, change: Callable[[Any], Any]) -> Change:
    return name, lambda function: lambda *arguments: change(function(*arguments))


@contextmanager
def applied(changes: list[Change]) -> Iterator[None]:
    with ExitStack() as stack:
        for name, change in changes:
            for one in _patches(name, change):
                stack.enter_context(one)
        yield


def _patches(name: str, change: Callable[[Any], Any]) -> list[AbstractContextManager]:
    """Where it is defined, and in every module that has imported it."""
    home, attribute = f"superellipse_tracker.{name}".rsplit(".", 1)
    owner = resolve_name(home)
    value = getattr(owner, attribute)
    modules = [module for known, module in sys.modules.items() if known.startswith("superellipse_tracker.")]
    owners = {owner, *(module for module in modules if vars(module).get(attribute) is value)}
    return [patch.object(one, attribute, change(value)) for one in owners]
