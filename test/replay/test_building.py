"""What is missing for a build is said in one sentence."""

import os
import shutil
import subprocess
import sys
import sysconfig

from helpers import ROOT

NO_COMPILER = "superellipse_tracker needs a C++17 compiler to be built: install one, such as g++."


def last_line(command, folder, **variables):
    run = subprocess.run(command, cwd=folder, env=os.environ | variables, capture_output=True, text=True)
    assert run.returncode
    return [line for line in run.stderr.splitlines() if not line.startswith("make")][-1]


def checkout(folder):
    for name in ("superellipse_tracker", "config", "msg"):
        shutil.copytree(ROOT / name, folder / name, ignore=shutil.ignore_patterns("*.so", "__pycache__"))
    for name in ("setup.py", "setup.cfg", "Makefile", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, folder)
    return folder


def test_an_unbuilt_checkout_says_how_to_build_it(tmp_path):
    # Without site's hooks, by which the editable install would lend it this checkout's kernels.
    command, packages = (
        [sys.executable, "-S", "-c", "import superellipse_tracker"],
        sysconfig.get_path("purelib"),
    )
    said = last_line(command, checkout(tmp_path), PYTHONPATH=packages)
    assert said.startswith("ImportError: the kernels") and "pip install --editable ." in said


def test_a_missing_compiler_is_named(tmp_path):
    for command in ([sys.executable, "setup.py", "build_ext"], ["make", "demo"]):
        folder = checkout(tmp_path / command[-1])
        assert last_line(command, folder, CXX="no-such-compiler", MAKEFLAGS="") == NO_COMPILER
