"""Problems in starting a centre. docs/reference/problems/utcs-live.md explains each."""

from enum import StrEnum


class CentreCode(StrEnum):
    """The code of a problem in a centre's file, or in what it has stored."""

    OTHER_LAYOUT = "U020"
    BAD_TERMINALS = "U021"
    BAD_KEYS = "U022"
    BAD_NETWORK = "U023"
    RESTRICTIONS_DAMAGED = "U024"
    OTHER_SCENARIO = "U025"
    NOT_PLAYED = "U026"
