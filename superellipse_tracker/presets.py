"""Presets and ROS parameter files, read the same way by the node and the command line."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from pathlib import Path
from typing import Any

from superellipse_tracker.config import SPECS, Config, Spec
from superellipse_tracker.data import data_file
from superellipse_tracker.errors import InputError, printable
from superellipse_tracker.text import UNREADABLE, decoded

PRESETS = ("road", "indoor")
AUTO = "auto"  # whichever of them the first scans speak for
NODE_NAME = "superellipse_tracker"
LARGEST_FILE = 1_000_000  # bytes
DEEPEST = 8  # levels of names
ROS_OWN = ("use_sim_time", "qos_overrides", "start_type_description_service")
LISTS = ("polygon", "scan_topic", "points_topic")  # texts that may be given as lists
SOURCES = {  # node parameters that say where the scans and the other parameters come from
    "preset": Spec(
        AUTO, "The values to start from; `auto` chooses by the first scans.", choices=(AUTO, *PRESETS)
    ),
    "params_file": Spec("", "A ROS parameter file, applied on top of the preset."),
    "scan_topic": Spec("", "LaserScan topics, with commas. With neither list: `scan` or `points`."),
    "points_topic": Spec("", "PointCloud2 topics, with commas."),
    "player": Spec("", "The node of a paused `ros2 bag play`, to start and to pace. `bag:=` sets it."),
    "viewer": Spec(
        "", "`player`, or the demo, waits until a node whose name begins so listens to `markers`."
    ),
}


def load_config(preset: str = "road", params_file: str | Path | None = None, node: str = NODE_NAME) -> Config:
    """A preset, with a ROS parameter file's values on top."""
    if preset not in PRESETS:
        raise InputError(f"preset must be {' or '.join(PRESETS)}, not '{printable(str(preset))}'")
    config = Config().updated(read_parameters(data_file("config", f"{preset}.yaml"), NODE_NAME))
    if not params_file:
        return config
    values = read_parameters(Path(params_file), node)
    try:
        if values.get("preset", AUTO) != AUTO:
            config = load_config(values["preset"])
        return config.updated({name: v for name, v in values.items() if name not in SOURCES})
    except InputError as error:
        raise InputError(f"{params_file}: {error}") from None


def load_candidates(
    preset: str, params_file: str | Path | None, values: Mapping[str, object], node: str = NODE_NAME
) -> dict[str, Config]:
    """The preset with the file and the values on top, by its name; for `auto`, each that can take them."""
    if preset not in (AUTO, *PRESETS):
        raise InputError(f"preset must be {AUTO}, {' or '.join(PRESETS)}, not '{printable(preset)}'")
    if params_file:
        preset = str(read_parameters(Path(params_file), node).get("preset", preset))
    candidates, refusals = {}, []
    for name in [preset] if preset in PRESETS else PRESETS:
        try:
            candidates[name] = load_config(name, params_file, node).updated(values)
        except InputError as error:
            refusals.append(error)
    if not candidates:
        raise refusals[0]
    return candidates


def parse_value(name: str, text: str) -> object:
    """A value typed as text, in the type of the parameter so named."""
    if name in SPECS and not isinstance(SPECS[name].default, str):
        for kind in (int, float):
            try:
                return kind(text)
            except ValueError:
                pass
        return {"true": True, "false": False}.get(text.strip().lower(), text)
    return text


def parse_assignments(texts: Iterable[str]) -> dict[str, object]:
    """From NAME=VALUE, or ROS's NAME:=VALUE."""
    values = {}
    for text in texts:
        name, equals, value = text.partition("=")
        if not equals:
            raise InputError(f"a parameter is given as NAME=VALUE, not '{printable(text)}'")
        values[name.rstrip(": ")] = parse_value(name.rstrip(": "), value)
    return values


def read_parameters(path: Path, node: str) -> dict[str, Any]:
    """The values of the file's sections that apply to the node; one that names it comes last."""
    document = read_yaml(path)
    sections: dict[str, dict[str, Any]] = {}
    for count, (names, value) in enumerate(_leaves(document, ())):
        if count > LARGEST_FILE / 10:
            raise InputError(f"{path}: too many values for a parameter file")
        if "ros__parameters" in names:
            at = names.index("ros__parameters")
            section, name = sections.setdefault("/".join(names[:at]), {}), ".".join(names[at + 1 :])
            if not name and value not in (None, "a dict"):
                raise InputError(
                    f"{path}: ros__parameters holds '{printable(str(value))}', not 'name: value'"
                )
            if name and name.partition(".")[0] not in ROS_OWN:
                # YAML reads 1e-2 as text, where ROS reads a number.
                section[name] = parse_value(name, value) if isinstance(value, str) else value
    ours = sorted((key for key in sections if _applies(key, node)), key=lambda key: key[-1] != "*")
    if not ours:
        found = f"; it has {printable(', '.join(sections))}" if sections else ""
        raise InputError(f"{path} has no ros__parameters under '/**' or '{node}'{found}")
    values = {name: value for key in ours for name, value in sections[key].items()}
    for name in (name for name, value in values.items() if UNREADABLE in f"{name}{value}"):
        raise InputError(f"{path}: '{printable(name)}' holds a letter of an unknown code page; save as UTF-8")
    return values


def read_yaml(path: Path) -> Any:
    import yaml  # here, so that the core can be imported with NumPy and SciPy alone

    class Loader(yaml.SafeLoader):
        def flatten_mapping(self, node: yaml.MappingNode) -> None:
            keys = Counter(key.value for key, _ in node.value if isinstance(key, yaml.ScalarNode))
            for key, _ in filter(lambda item: item[1] > 1, keys.items()):
                raise yaml.YAMLError(f"'{key}' is given twice")
            super().flatten_mapping(node)

    try:
        with path.open("rb") as file:
            text = file.read(LARGEST_FILE + 1)
        if len(text) <= LARGEST_FILE:
            return yaml.load(decoded(text), Loader)
    except OSError as error:
        raise InputError(f"cannot read {path}: {error.strerror}") from None
    except yaml.reader.ReaderError as error:
        raise InputError(
            f"{path} is not valid YAML: it holds a control code, at position {error.position}"
        ) from None
    except yaml.MarkedYAMLError as error:
        line = error.problem_mark.line + 1 if error.problem_mark else "?"
        raise InputError(
            f"{path} is not valid YAML, at line {line}: {printable(str(error.problem))}"
        ) from None
    except (yaml.YAMLError, ValueError, RecursionError) as error:
        raise InputError(f"{path} is not valid YAML: {printable(' '.join(str(error).split()))}") from None
    raise InputError(f"{path} is too large for a parameter file")


def _applies(section: str, node: str) -> bool:
    """A node given without a namespace, as in replay, takes its section from any namespace."""
    parts = [part for part in section.split("/") if part]
    if not node.startswith("/"):
        return bool(parts) and parts[-1] in ("*", "**", node)
    wildcards = {"**": "(/[^/]+)*", "*": "/[^/]+"}
    pattern = "".join(wildcards.get(part, "/" + re.escape(part)) for part in parts)
    return parts == [node.rpartition("/")[2]] or re.fullmatch(pattern, node) is not None


def _leaves(tree: Any, names: tuple[str, ...]) -> Iterator[tuple[tuple[str, ...], Any]]:
    if isinstance(tree, dict) and tree and len(names) < DEEPEST:
        for name, branch in tree.items():
            yield from _leaves(branch, (*names, str(name)))
    else:
        if isinstance(tree, list) and names and names[-1].endswith(LISTS) and len(tree) < LARGEST_FILE / 100:
            tree = _as_text(tree)
        yield names, f"a {type(tree).__name__}" if isinstance(tree, (list, dict)) else tree


def _as_text(items: list[Any]) -> list[Any] | str:
    """Items with commas, and the numbers of a corner with spaces. Anything deeper or wider stays a list."""
    rows = [item if isinstance(item, list) else [item] for item in items]
    if any(len(row) > 3 or any(isinstance(part, (list, dict)) for part in row) for row in rows):
        return items
    return ", ".join(" ".join(map(str, row)) for row in rows)
