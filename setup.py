"""For `pip install`. colcon builds the ROS package from CMakeLists.txt instead."""

import shutil
import sys
import sysconfig
from pathlib import Path

from pybind11.setup_helpers import Pybind11Extension, build_ext
from setuptools import find_packages, setup

# Presets and message definitions travel inside the Python package.
DATA = {"superellipse_tracker.config_files": "config", "superellipse_tracker.msg_files": "msg"}
KERNELS = Path("superellipse_tracker", "kernels")


def eigen_headers() -> Path:
    """Those of cmeel-eigen, which pip installs for the build; or else the system's."""
    prefixes = [*(Path(folder, "cmeel.prefix") for folder in sys.path), Path(sys.prefix), Path("/usr")]
    for prefix in prefixes:
        if (prefix / "include/eigen3/Eigen").is_dir():
            return prefix / "include/eigen3"
    sys.exit("superellipse_tracker needs Eigen's headers to be built: `pip install cmeel-eigen`.")


class BuildKernels(build_ext):
    """Says what is missing in one sentence, rather than in a compiler's errors."""

    def build_extensions(self) -> None:
        if not shutil.which(self.compiler.compiler_cxx[0]):
            sys.exit("superellipse_tracker needs a C++17 compiler to be built: install one, such as g++.")
        if not Path(sysconfig.get_path("include"), "Python.h").is_file():
            sys.exit("superellipse_tracker needs Python's headers to be built: install python3-dev.")
        for extension in self.extensions:
            extension.extra_compile_args += ["-isystem", str(eigen_headers())]
        super().build_extensions()


setup(
    packages=[*find_packages(include=["superellipse_tracker*"]), *DATA],
    package_dir=DATA,
    package_data={"superellipse_tracker.kernels": ["*.pyi"]}
    | {name: ["*.yaml", "*.xml", "*.msg"] for name in DATA},
    ext_modules=[
        Pybind11Extension(
            "superellipse_tracker.kernels._native",
            sorted(map(str, KERNELS.glob("*.cpp"))),
            depends=sorted(map(str, KERNELS.glob("*.hpp"))),
            cxx_std=17,
            extra_compile_args=(KERNELS / "flags.txt").read_text().split(),
        )
    ],
    cmdclass={"build_ext": BuildKernels},
)
