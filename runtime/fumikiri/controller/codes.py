"""Codes for problems in a controller file. docs/reference/problems/controller.md explains each."""

from enum import StrEnum


class ControllerCode(StrEnum):
    """What is wrong in a controller file."""

    NOT_A_PROGRAM = "C001"
    UNKNOWN_PARAMETER = "C002"
    BAD_PARAMETER = "C003"
    NAMED_TWICE = "C004"
    BAD_CONDITION = "C005"
    BAD_GUARD = "C006"
    OPEN_SERVER = "C007"
    OTHER_INTERVAL = "C008"
    BAD_INTERVAL = "C009"
    BAD_KEY = "C010"
    BAD_LINK_STRUCTURE = "C011"
    BAD_PEER = "C012"
    BAD_LINK_TIMING = "C013"
