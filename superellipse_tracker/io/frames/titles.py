"""What the titles above columns of stamps and poses mean, as SLAM tools, data sets and ROS write them."""

from __future__ import annotations

import re
from pathlib import Path
from typing import NamedTuple

from superellipse_tracker.errors import InputError, printable

STAMP, NUMBER = "stamp", "number"  # roles; a number is a frame's
POSITION, QUATERNION, ANGLES = ("x", "y", "z"), ("qx", "qy", "qz", "qw"), ("yaw", "pitch", "roll")
UNITS = {
    "s": "s sec secs second seconds",
    "ms": "ms msec millis millisecond milliseconds",
    "us": "us µs μs usec usecs micros microsecond microseconds utime",
    "ns": "ns nsec nsecs nanos nanosec nanosecond nanoseconds",
    "m": "m metre metres meter meters",
    "cm": "cm",
    "mm": "mm",
    "ft": "ft feet",
    "rad": "rad radian radians",
    "deg": "deg degree degrees °",
}
UNIT_OF = {word: unit for unit, words in UNITS.items() for word in words.split()}
TIME_UNITS = ("s", "ms", "us", "ns")
DELIMITER = re.compile(r"[,;|\t]")
FEWEST = 3  # known words between blanks that are titles, and no sentence
LONGEST = 100  # letters of a title
ROLES = {  # for a title's words, without its unit
    "q": r"(?:[qro](?: \w+)*? ?|(?:.* )?(?:q|quat\w*?|ori\w*?|rot\w*?) ?)([xyzw])|(w)",
    "": r"(?:[pt](?: \w+)*? ?|(?:.* )?(?:pos|pose|position|trans|translation|loc|location) ?)?([xyz])",
    STAMP: r"(?:.* )?(?:t|ts|\w*time|\w*stamps?|times|date)(?: \w+)?",
    NUMBER: r"(?:(?:key)?frame|scan|index|idx|id|no|nr|number|counter)(?: ?(?:id|index|idx|no|nr|number))?",
}


class Title(NamedTuple):
    text: str
    role: str  # empty if it has none here
    unit: str


def titles_among(lines: list[str], width: int, path: Path) -> list[Title]:
    """Those of the line that names the most known columns; none if no line names one.

    One that names a rotation but does not fit the columns is refused, as it may give the order.
    """
    unfit = ""
    read = [(line, titles_in(line)) for line in reversed(lines)]
    for line, titles in sorted(read, key=lambda item: -sum(bool(title.role) for title in item[1])):
        known = [at for at, title in enumerate(titles) if title.role]
        if len(known) < (1 if DELIMITER.search(line) else min(FEWEST, (width + 1) // 2)):
            continue
        # pandas gives its index no title.
        unnamed_index = [Title("", "", ""), *titles] if line.startswith((",", ";", "\t")) else []
        within_words = titles[known[0] : known[-1] + 1] if width >= FEWEST else []
        for fitting in (titles, within_words, unnamed_index):
            if len(fitting) == width and not unfit:
                return fitting
        unfit = unfit or line * any(title.role in ("qw", "roll") for title in titles)
    if unfit:
        raise InputError(f"{path}: '{printable(unfit)}' does not give a title to each of the {width} columns")
    return []


def titles_in(line: str) -> list[Title]:
    line = re.sub(r"[\"']", "", line).strip().lstrip("#%/ ")
    line = re.sub(r"^[\w ]+: +", "", line)  # as in "format: t x y z"
    if DELIMITER.search(line):
        texts = DELIMITER.split(line)
    else:
        texts = re.sub(r" +(?=[(\[][^ ]*[)\]])", "", line).split()
    titles: list[Title] = []
    roles = set()
    for title in (_title(text.strip()) for text in texts if text.strip()):
        is_second = title.role in POSITION and len(title.text) == 1 and title.role in roles
        titles.append(title._replace(role=f"q{title.role}") if is_second else title)  # as in x y z w x y z
        roles.add(title.role)
    numbered = {at: title for at, title in enumerate(titles) if re.fullmatch(r"[qQ]_?[0-3]", title.text)}
    for at, title in numbered.items() if len(numbered) == 4 else ():  # q0 is the real part
        titles[at] = title._replace(role="q" + "wxyz"[int(title.text[-1])])
    return titles


def _title(text: str) -> Title:
    words = re.findall(r"[^\W_]+|°", re.sub(r"(?<=[a-z])(?=[A-Z])", " ", text[-LONGEST:]).lower())
    unit = UNIT_OF.get(words[-1], "") if words else ""
    name = " ".join(words[:-1] if unit else words)
    if angle := next((angle for angle in ANGLES if name.rpartition(" ")[2] == angle), ""):
        return Title(text, angle, unit)
    for role, pattern in ROLES.items():
        if found := re.fullmatch(pattern, name):
            return Title(text, role + "".join(found.groups("")), unit)
    return Title(text, STAMP if unit in TIME_UNITS and not name else "", unit)
