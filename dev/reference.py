"""Prints docs/reference.md from the code. `make docs` writes it, and a test holds it current."""

from __future__ import annotations

import ast
from collections.abc import Iterator
from pathlib import Path

from superellipse_tracker import Label, load_config
from superellipse_tracker.config import SPECS, Value
from superellipse_tracker.io.outputs.tables import COLUMNS
from superellipse_tracker.presets import SOURCES
from superellipse_tracker.ros.interface import INTERFACE
from superellipse_tracker.sensors.intake import DROP_CAUSES
from superellipse_tracker.tracker import FOUNDATIONS

ROOT = Path(__file__).resolve().parents[1]


def table(*rows: tuple[str, ...]) -> str:
    lines = [f"| {' | '.join(row)} |" for row in rows]
    return "\n".join([lines[0], "|---" * len(rows[0]) + "|", *lines[1:]])


def code(value: Value) -> str:
    return f"`{value:g}`" if isinstance(value, float) else f"`{str(value).lower() or chr(34) * 2}`"


def launch_arguments() -> dict[str, tuple[str, str]]:
    """Read from the source, since `launch` need not be installed."""
    statements = ast.parse((ROOT / "launch" / "tracker.launch.py").read_text()).body
    (found,) = (
        s for s in statements if isinstance(s, ast.Assign) and ast.unparse(s.targets[0]) == "ARGUMENTS"
    )
    return ast.literal_eval(found.value)


def sections() -> Iterator[str]:
    yield "# Reference\n\nGenerated from the code by `make docs`."
    yield (
        "## Topics and services\n\nNames without a slash follow the node's namespace. "
        "Outputs other than `tracks` are built only for a subscriber."
    )
    rows = [(f"`{name}`", port.role, f"`{port.kind}`", port.meaning) for name, port in INTERFACE.items()]
    yield table(("Name", "Role", "Type", "Meaning"), *rows)
    yield f"`/diagnostics` counts dropped scans as: {', '.join(DROP_CAUSES)}."
    labels = ", ".join(f"{label.value} {label.name.lower()}" for label in Label if label != Label.SKIPPED)
    yield f"The debug cloud's `label` is a track's id, or: {labels}. See [tuning](tuning.md)."

    yield "## Messages"
    for name in (
        "TrackArray",
        "Track",
        "ObjectArray",
        "Object",
        "PredictedPath",
        "PredictedPose",
        "NamedValue",
    ):
        yield f"### {name}\n\n```\n{(ROOT / 'msg' / f'{name}.msg').read_text()}```"

    yield "## Launch arguments"
    arguments = [(f"`{name}`", code(default), text) for name, (default, text) in launch_arguments().items()]
    yield table(("Argument", "Default", "Meaning"), *arguments)

    yield "## Parameters"
    yield (
        "A change at run time takes effect at the next scan. It clears the tracks for `frame` and for "
        f"{', '.join(f'`{name}*`' if name.endswith('.') else f'`{name}`' for name in FOUNDATIONS)}. "
        "`preset`, `params_file`, `player`, `viewer` and the topics are read once, at the start."
    )
    indoor = load_config("indoor").values()
    yield table(
        ("Name", "road", "indoor", "Allowed", "Meaning"),
        *(
            (
                f"`{name}`",
                code(spec.default),
                code(indoor[name]) if indoor.get(name, spec.default) != spec.default else "",
                spec.allowed,
                spec.meaning,
            )
            for name, spec in (SOURCES | SPECS).items()
        ),
    )

    yield f"## CSV columns\n\n`{','.join(COLUMNS)}`"
    yield (
        "A row per track per scan. `stamp` is the scan's header stamp in seconds with nine decimals, and "
        "`moving` is 0 or 1. `class` is person, cyclist, car, truck (anything larger), robot or unknown. "
        "`var_x`, `cov_xy` and `var_y` are the centre's covariance in m^2, and `unseen` the seconds since "
        "the object's last returns. The rest is as in the messages. "
        "Later versions may add columns at the end."
    )


if __name__ == "__main__":
    print("\n\n".join(sections()))
