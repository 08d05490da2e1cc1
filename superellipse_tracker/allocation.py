"""Memory for the programs: the node and the command line. The library leaves its host's alone."""

import ctypes
from contextlib import suppress

M_TRIM_THRESHOLD, M_MMAP_THRESHOLD = -1, -3  # as in glibc's malloc.h
KEPT = 32 * 2**20  # bytes; the most that glibc allows for the second


def keep_freed_memory() -> None:
    """Else each cloud's arrays go back to the system, and the next cloud faults their pages in again."""
    with suppress(OSError, AttributeError, TypeError):  # another C library
        for setting in (M_TRIM_THRESHOLD, M_MMAP_THRESHOLD):
            ctypes.CDLL(None).mallopt(setting, KEPT)
