"""Problems in PLCopen XML. docs/reference/problems/plcopen.md explains each."""

from enum import StrEnum


class PlcOpenCode(StrEnum):
    """The code of a problem in importing or exporting."""

    NOT_PLCOPEN = "X001"
    OTHER_LANGUAGE = "X002"
    NO_EQUIVALENT = "X003"
    BAD_WIRING = "X004"
    FAILS_CHECK = "X005"
    LEFT_OUT = "X006"
    DIFFERS = "X007"
