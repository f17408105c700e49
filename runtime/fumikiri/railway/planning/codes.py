"""What planning has to say about a line. docs/reference/problems/planning.md explains each."""

from enum import StrEnum


class PlanningCode(StrEnum):
    """The code of a problem that planning finds."""

    RELEASE_TOO_SHORT = "R101"
    NO_GUARD_WITNESS = "R102"
    DEPARTURE_NOT_CLEARED = "R103"
    DETECTOR_IN_LOOP = "R104"
    NO_CROSSINGS = "R105"
    FILE_KEPT = "R106"
    LATE_DEPARTURE = "R107"
    LOOP_AT_THE_ROAD = "R108"
    NO_GUARD = "R109"
    SPECIAL_SIGNAL_LATE = "R110"
    SIGNAL_ON_A_ROAD = "R111"
    END_POINT_FAR = "R112"
    RELEASE_TOO_LONG = "R113"
    NO_TIME_TO_REACT = "R114"
