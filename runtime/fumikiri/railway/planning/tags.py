"""The variables of the shipped crossing programs that other software reads or writes."""

from fumikiri.railway.line import Direction

MODE = "Mode"
WARNING = "Warning"
WARNING_REASON = "WarningReason"
LONG_WARNING = "LongWarning"
SELF_TESTED = "SelfTested"
PROVE_EXITS = "ProveExits"
TELEGRAM = "Telegram"


def of_direction(direction: Direction, name: str) -> str:
    """The name of a variable that each direction has, such as `OutboundTrains`."""
    return direction.capitalize() + name
