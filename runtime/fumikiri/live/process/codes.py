"""The codes of problems in starting a controller. docs/reference/problems/live.md explains each."""

from enum import StrEnum


class LiveCode(StrEnum):
    """A problem that stops a controller from starting, or that its owner should know of."""

    ALREADY_RUNNING = "V001"
    STATE_UNUSABLE = "V002"
    METRICS_PORT = "V003"
    NO_IO_MAP = "V004"
