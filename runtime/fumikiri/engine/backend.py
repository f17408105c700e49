"""The two ways to run a program, and what either hands to a machine."""

from collections.abc import Callable
from enum import StrEnum
from importlib.util import find_spec
from typing import NamedTuple


class Backend(StrEnum):
    """Both give the same result. Python is the reference, and runs where llvmlite does not."""

    PYTHON = "python"
    NATIVE = "native"


class Entry(NamedTuple):
    """Code bound to one machine's memory.

    `scan(now_ms)` runs one scan, and `repeat(first_ms, period_ms, count)` runs many.
    """

    scan: Callable[[int], None]
    repeat: Callable[[int, int, int], None]


def default_backend() -> Backend:
    """Native code, wherever llvmlite is installed."""
    return Backend.NATIVE if find_spec("llvmlite") else Backend.PYTHON
