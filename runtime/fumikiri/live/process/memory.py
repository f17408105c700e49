"""Keeps a process from holding on to memory that it has finished with.

Other C libraries than glibc have neither these habits nor the function.
"""

import ctypes
from contextlib import suppress

_M_MMAP_THRESHOLD = -3
_M_ARENA_MAX = -8
_LARGE_BLOCK_BYTES = 2**20


def give_back_large_blocks() -> None:
    """Left alone, glibc keeps the 16 MB of a password check for each thread that has made one."""
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_MMAP_THRESHOLD, _LARGE_BLOCK_BYTES)


def share_one_heap() -> None:
    """Let each thread use what another has freed. Python's threads take turns anyway."""
    with suppress(AttributeError):
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)
