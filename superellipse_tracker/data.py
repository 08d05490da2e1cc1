"""Files that come with the package."""

from pathlib import Path


def data_file(folder: str, name: str) -> Path:
    """A file of config/ or msg/: installed inside the package, or at the root of a checkout."""
    package = Path(__file__).resolve().parent
    installed = package / f"{folder}_files" / name
    return installed if installed.is_file() else package.parent / folder / name
