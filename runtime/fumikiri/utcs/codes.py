"""Problems with central control. docs/reference/problems/utcs.md explains each."""

from enum import StrEnum


class UtcsCode(StrEnum):
    """The code of a problem in a route, a restriction or a train's equipment."""

    NO_SUCH_ROUTE = "U001"
    TOO_LONG_FOR_LOOP = "U002"
    CANNOT_BE_TRACKED = "U003"
    BRAKES_TOO_WEAK = "U004"
    BAD_RESTRICTION = "U005"
    NEEDS_CENTRAL_CONTROL = "U006"
