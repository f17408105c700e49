"""Problems in line and rules files. docs/reference/problems/railway.md explains each."""

from enum import StrEnum


class RailwayCode(StrEnum):
    """The code of a problem in a line, its rules or its plan."""

    BAD_EXTENT = "R001"
    OFF_THE_LINE = "R002"
    NAME_TWICE = "R003"
    SAME_PLACE = "R004"
    START_TOO_CLOSE = "R005"
    BELOW_DESIGN_WARNING = "R006"
    DETECTOR_OFF_THE_LINE = "R007"
    LOOP_DOES_NOT_FIT = "R008"
    UNKNOWN_RULES = "R009"
    RULES_DISAGREE = "R010"
    BAD_LIST = "R011"
    START_IN_LOOP = "R012"
    SIGNAL_BEFORE_START = "R013"
