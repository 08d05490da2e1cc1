"""Messages of many small parts, written straight to CDR, the bytes that ROS 2 sends.

rclpy takes longer to build and convert a scan's tracks and markers than the tracker takes to find them. A
draft is a plain object with a message's fields. Layouts and defaults are those of the installed classes.
"""

from __future__ import annotations

import re
import struct
import sys
from collections.abc import Callable
from functools import cache
from itertools import chain
from operator import attrgetter
from types import SimpleNamespace
from typing import Any

import numpy as np

from superellipse_tracker.ros.factory import message_class

# Adds a value to a struct's codes and to its values. Like CDR, a native struct aligns a number to its size.
Write = Callable[[Any, list[str], list[Any]], None]

PREAMBLE = bytes([0, sys.byteorder == "little", 0, 0])
CODES = {
    **{"boolean": "?", "float": "f", "double": "d"},
    **{"int8": "b", "int16": "h", "int32": "i", "int64": "q"},
    **{"uint8": "B", "uint16": "H", "uint32": "I", "uint64": "Q"},
}


def draft(kind: str, /, **fields: Any) -> Any:
    return _draft_class(kind)(**fields)


def encoded(kind: str, message: Any) -> bytes:
    codes: list[str] = []
    values: list[Any] = []
    _writer(kind)(message, codes, values)
    return PREAMBLE + struct.Struct("".join(codes)).pack(*values)


@cache
def _draft_class(kind: str) -> type:
    blank = message_class(kind)()
    return type(kind, (SimpleNamespace,), {name: getattr(blank, name) for name in _fields(kind)})


def _fields(kind: str) -> dict[str, str]:
    return message_class(kind).get_fields_and_field_types()


@cache
def _writer(kind: str) -> Write:
    if kind in CODES:
        return _number(CODES[kind])
    if kind == "string":
        return _write_text
    if sequence := re.fullmatch(r"sequence<(.+)>", kind):
        return _counted(_items(sequence[1]))
    if array := re.fullmatch(r"(.+)\[\d+\]", kind):
        return _items(array[1])
    return _message(kind)


def _number(code: str) -> Write:
    def write(number: Any, codes: list[str], values: list[Any]) -> None:
        codes.append(code)
        values.append(number)

    return write


def _write_text(text: str, codes: list[str], values: list[Any]) -> None:
    ended = text.encode() + b"\0"
    codes.append(f"I{len(ended)}s")
    values += len(ended), ended


def _message(kind: str) -> Write:
    members = [(name, _writer(field)) for name, field in _fields(kind).items()]

    def write(message: Any, codes: list[str], values: list[Any]) -> None:
        for name, write_member in members:
            write_member(getattr(message, name), codes, values)

    return write


def _counted(write_items: Write) -> Write:
    def write(items: Any, codes: list[str], values: list[Any]) -> None:
        codes.append("I")
        values.append(len(items))
        if len(items):  # nothing is aligned for an empty sequence
            write_items(items, codes, values)

    return write


def _items(kind: str) -> Write:
    def write_numbers(items: Any, codes: list[str], values: list[Any]) -> None:
        codes.append(f"{len(items)}{CODES[kind]}")
        values += np.asarray(items).tolist()

    def write_points(items: Any, codes: list[str], values: list[Any]) -> None:
        codes.append(f"{3 * len(items)}d")
        values += chain.from_iterable(map(attrgetter("x", "y", "z"), items))

    def write_each(items: Any, codes: list[str], values: list[Any]) -> None:
        for item in items:
            _writer(kind)(item, codes, values)

    return write_numbers if kind in CODES else write_points if kind == "geometry_msgs/Point" else write_each
