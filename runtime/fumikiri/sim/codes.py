"""Problems in scenario files. docs/reference/problems/sim.md explains each."""

from enum import StrEnum


class SimCode(StrEnum):
    """The code of a problem in a scenario."""

    UNKNOWN_NAME = "S001"
    ID_TWICE = "S002"
    BAD_REPEAT = "S003"
    BAD_STOP = "S004"
    BAD_FAULT = "S005"
    BAD_ACTION = "S006"
    BAD_OVERRIDE = "S007"
    OVERSPEED = "S009"
    NO_EFFECT = "S010"
    BAD_STRETCH = "S020"
    BAD_FEED = "S030"
    NO_SERVICE = "S031"
    STATION_NOT_IN_FEED = "S032"
    TRIP_NOT_AS_PUBLISHED = "S033"
