"""The command line: `superellipse-tracker`."""

from __future__ import annotations

import argparse
import importlib
import os
import re
import signal
import sys
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NoReturn

from superellipse_tracker import __version__
from superellipse_tracker.errors import InputError
from superellipse_tracker.presets import AUTO, PRESETS
from superellipse_tracker.tools.simulation.scenes import SCENES

EXAMPLES = {
    "simulate": ["street demo_street"],
    "track": [
        "demo_street --output tracks.csv --output tracks.png",
        "robot.bag --topic /scan --output tracks.gif",
        "robot.bag --start 40 --end 55 --output moment.rrd",
        "sequences/00 --poses sequences/00/poses.txt --offline --export semantickitti labelled",
        "drive.mcap --frame map --static-transform base_link lidar 0 0 1.8 0 0 0",
    ],
    "batch": ["bags --offline --output-dir labels --output labels.json --output tracks.png"],
    "evaluate": ["demo_street tracks.csv --plot errors.png"],
    "experiments": ["--filter guided --runs 10"],
}
INTERRUPTED = 130


class _Parser(argparse.ArgumentParser):
    def __init__(self, **options: Any) -> None:
        super().__init__(formatter_class=argparse.RawDescriptionHelpFormatter, allow_abbrev=False, **options)
        self._negative_number_matcher = re.compile(r"-\.?\d")  # argparse takes -1e-3 for an option

    def error(self, message: str) -> NoReturn:
        raise InputError(f"{message} (see {self.prog} --help)")


def _examples(*names: str) -> str:
    lines = [f"  superellipse-tracker {name} {example}" for name in names for example in EXAMPLES[name]]
    return "\n".join(["examples:", *lines])


def parser() -> argparse.ArgumentParser:
    top = _Parser(
        prog="superellipse-tracker",
        description="Tracks objects in Lidar recordings.",
        epilog=_examples(*EXAMPLES),
    )
    top.add_argument("--version", action="version", version=f"%(prog)s {__version__}")
    commands = top.add_subparsers(dest="command", required=True)

    def command(name: str, purpose: str) -> Any:
        return commands.add_parser(
            name, help=purpose, description=purpose, epilog=_examples(name)
        ).add_argument

    many = {"action": "append", "default": []}

    def tracking_options(add: Any) -> None:
        usual = "default: auto, which goes by the first scans"
        add("--preset", choices=(AUTO, *PRESETS), default=AUTO, help=usual)
        add("--params-file", type=Path, metavar="FILE", help="a ROS parameter file, on top of the preset")
        add("--param", metavar="NAME=VALUE", help="one parameter, on top of both", **many)
        add("--topic", help="of scans, clouds or packets; repeat it to use several sensors", **many)
        add("--frame", help="the tracking frame; default: odom, else map, else the sensor's")
        pose = ("PARENT", "CHILD", "X", "Y", "Z", "YAW", "PITCH", "ROLL")
        add(
            "--static-transform",
            nargs=8,
            metavar=pose,
            help="a link that the bag lacks, in m and rad",
            **many,
        )
        add("--map", metavar="FILE.yaml|TOPIC", help="no track starts on the walls of this map")
        add("--start", type=float, metavar="S", help="begin so many seconds after the first scan")
        add("--end", type=float, metavar="S", help="stop so many seconds after the first scan")
        add("--offline", action="store_true", help="use the whole bag for every scan's result")
        add("--rate", type=float, metavar="HZ", help="of a folder's frames, in place of their own stamps")
        add(
            "--poses",
            type=Path,
            metavar="FILE",
            help="the sensor's, for a folder's frames: KITTI's form, TUM's, or with titles",
        )
        placed = (
            "whether frames with poses lie about the sensor or are placed already; default: as they agree"
        )
        add("--points", choices=("sensor", "world"), help=placed)
        add("--floats", type=int, metavar="N", help="of a point in .bin frames, where that cannot be told")

    add = command("track", "track the objects in a recording")
    add("bag", type=Path, help="a ROS 1 or ROS 2 bag, a .pcap, or a folder of .pcd, .ply or .bin frames")
    tracking_options(add)
    formats = ".csv, .png, .gif, .mcap, .rrd (Rerun), .json (OpenLABEL) or .pcd (the still scene)"
    add("--output", type=Path, metavar="FILE", help=f"{formats}; with none, a table", **many)
    exports = "each scan's points and labels, as openpcdet, kitti_raw (for CVAT) or semantickitti"
    add("--export", nargs=2, metavar=("FORMAT", "DIR"), help=exports, **many)

    add = command("batch", "track many recordings, and sum them up in one table")
    add("bags", type=Path, nargs="+", metavar="BAG", help="a recording, or a folder of them")
    add("--output-dir", type=Path, required=True, metavar="DIR", help="gets a folder for each bag")
    tracking_options(add)
    add(
        "--output", type=Path, metavar="NAME", help="a file in each bag's folder; default: tracks.csv", **many
    )
    add("--export", nargs=2, metavar=("FORMAT", "NAME"), help="as for track, in each bag's folder", **many)
    add("--jobs", type=int, metavar="N", help="local processes; default: one for each core")
    add("--scheduler", metavar="ADDRESS", help="of a Dask cluster that sees the same files")

    add = command("simulate", "write a built-in scene as a bag with its truth")
    add("scene", help=", ".join(SCENES))
    add("folder", type=Path, help="where to write it")
    add("--seed", type=int, default=0, help="of the sensor's noise")

    add = command("evaluate", "score a CSV of tracks against a recording's truth")
    add("recording", type=Path, help="a folder with truth.csv, scans.csv and recording.json")
    add("tracks", type=Path, help="the CSV")
    add("--json", action="store_true", help="print the figures as JSON")
    add("--plot", type=Path, metavar="FILE.png", help="also draw the errors over time")

    add = command("experiments", "run the paper's experiments and print its table")
    add("--filter", choices=("paper", "guided"), default="paper", help="default: paper")
    add("--runs", type=int, default=100, help="of each scene; default: 100")
    add("--param", metavar="NAME=VALUE", help="one parameter", **many)
    return top


def main(argv: Sequence[str] | None = None) -> int:
    before = signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that drafts are removed
    try:
        arguments = parser().parse_args(argv)
        importlib.import_module(f"superellipse_tracker.tools.commands.{arguments.command}").run(arguments)
        sys.stdout.flush()
    except BrokenPipeError:  # the reader, such as `head`, has seen enough
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (InputError, OSError) as error:
        print(f"error: {error}", file=sys.stderr)
        return 2
    except MemoryError:
        print("error: out of memory", file=sys.stderr)
        return 2
    except KeyboardInterrupt:
        print(
            "interrupted: no output was written"
            + " for the bags in hand" * ("batch" in (argv or sys.argv[1:])[:1]),
            file=sys.stderr,
        )
        return INTERRUPTED
    finally:
        signal.signal(signal.SIGTERM, before)
    return 0
