"""The loops over points and particles, compiled. `_native.pyi` lists them."""

try:
    from superellipse_tracker.kernels._native import *  # noqa: F403
except ModuleNotFoundError:
    raise ImportError(
        f"the kernels beside {__file__} are not built for this Python: run `pip install --editable .` "
        "in that checkout, or use an installed copy from another folder"
    ) from None
