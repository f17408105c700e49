"""Problems in maps, logs of fixes and the lookout's files.

docs/reference/problems/lookout.md has each.
"""

from enum import StrEnum


class LookoutCode(StrEnum):
    """The code of a problem in a track's map, a log of fixes, a lookout file or its state."""

    BAD_MAP = "G001"
    NO_ROUTE = "G002"
    LENGTHS_DIFFER = "G003"
    SWAPPED = "G004"
    BAD_SECTIONS = "G005"
    BAD_ROSTER = "G006"
    BAD_CERTIFICATE = "G007"
    BAD_STATE = "G008"
