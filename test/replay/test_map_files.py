"""Pictures are read as nav2_map_server reads them; a wall is a cell of 65% or more."""

import subprocess
import sys

import numpy as np
import pytest
from PIL import Image

from superellipse_tracker import InputError
from superellipse_tracker.io.map_file import read_map

GREYS = np.array([0, 70, 100, 120, 140, 205, 254])


def written(folder, picture, more=""):
    facts = f"image: {picture}\nresolution: 1\norigin: [0, 0, 0]\noccupied_thresh: 0.65\nfree_thresh: 0.25\n"
    (folder / "m.yaml").write_text(facts + more)
    return folder / "m.yaml"


@pytest.mark.parametrize(
    ("more", "walls"),
    [
        ("", [0, 70]),
        ("negate: true", [205, 254]),
        ("mode: Trinary", [0, 70]),
        ("mode: scale", [0, 70, 100, 120]),
        ("mode: Raw", [70, 100]),
        ("mode: raw\nnegate: 1", [70, 100]),
    ],
)
@pytest.mark.parametrize(("name", "bits"), [("m.pgm", 8), ("m.pgm", 16), ("m.png", 16)])
def test_modes_and_depths(tmp_path, more, walls, name, bits):
    pixels = np.array([GREYS, [110] * len(GREYS)]) * (2**bits - 1) // 255
    Image.fromarray(pixels.astype(f"u{bits // 8}")).save(tmp_path / name)
    assert GREYS[read_map(written(tmp_path, name, more)).holds(np.arange(7) + 0.5 + 1.5j)].tolist() == walls


def test_what_is_transparent_is_no_wall(tmp_path):
    Image.fromarray(np.array([[[0, 0, 0, 255], [0, 0, 0, 128]]], np.uint8)).save(tmp_path / "m.png")
    assert read_map(written(tmp_path, "m.png")).holds(np.array([0.5, 1.5]) + 0.5j).tolist() == [True, False]


@pytest.mark.parametrize(
    ("picture", "more", "cause"),
    [
        ("gone.pgm", "", "gone.pgm.*No such file"),
        ("m.yaml", "", "cannot read"),
        ("m.pgm", "mode: scaled", "mode"),
    ],
)
def test_a_fault_is_an_error(tmp_path, picture, more, cause):
    with pytest.raises(InputError, match=cause):
        read_map(written(tmp_path, picture, more))


@pytest.mark.skipif(sys.platform != "linux", reason="limits the address space")
@pytest.mark.parametrize(("mode", "code", "said"), [("L", 0, "20 scans"), ("RGBA", 2, "too large to read")])
def test_a_huge_map_in_little_memory_is_read_or_clearly_refused(bag, tmp_path, monkeypatch, mode, code, said):
    memory = 13_000**2 * 4  # what the picture alone takes in colour, and four times what it takes in grey
    Image.new(mode, (13_000, 13_000), "white").save(tmp_path / "m.png", compress_level=1)
    monkeypatch.setenv("OPENBLAS_NUM_THREADS", "1")
    program = (
        f"import resource, sys; resource.setrlimit(resource.RLIMIT_AS, ({memory}, {memory})); "
        "from superellipse_tracker.cli import main; sys.exit(main())"
    )
    options = ["--map", written(tmp_path, "m.png"), "--static-transform", "map", "odom", *"000000"]
    run = subprocess.run(
        [sys.executable, "-c", program, "track", bag, *options], capture_output=True, text=True
    )
    assert (run.returncode, said in run.stdout + run.stderr, "Warning" in run.stderr) == (code, True, False)
