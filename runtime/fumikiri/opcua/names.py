"""The names that server and client agree on. Each path is a node id without `<controller>.`."""

NAMESPACE = "urn:fumikiri"
NAMESPACE_INDEX = 2
REPEATING_CLIENT = "Fumikiri, logging in again"
"""The application name of a client that logs in afresh for each of its user's changes."""

SYSTEM = "_System"
ACTIVE_ALARMS = f"{SYSTEM}.ActiveAlarms"
ALARMS = f"{SYSTEM}.Alarms"
FORCE_COUNT = f"{SYSTEM}.Forces"
FORCE_LIST = f"{SYSTEM}.ForceList"
LOGIC_HASH = f"{SYSTEM}.LogicHash"
POWER_FLOW = f"{SYSTEM}.PowerFlow"
TELEGRAMS = f"{SYSTEM}.Telegrams"
ENUMS = f"{SYSTEM}.Enums"

PREVIEW_ROLLBACK = "PreviewRollback"
READ_LOGIC = "ReadLogic"
READ_EVENTS = "ReadEvents"
LOG_REFUSAL = "LogRefusal"
WHO_AM_I = "WhoAmI"


def telegram_path(peer: str) -> str:
    """The node that holds the latest telegram for a neighbour."""
    return f"{TELEGRAMS}.{peer}"


def method_path(name: str) -> str:
    """The node of one of the controller's methods."""
    return f"{SYSTEM}.{name}"


def alarm_path(key: str) -> str:
    """The node of an alarm. Any key gives a node of its own, directly in the folder."""
    return f"{ALARMS}#{key.replace('%', '%25').replace('#', '%23')}"


def property_path(path: str, *names: str) -> str:
    """A property of a node. No variable can have `#` in its name, so none can collide."""
    return "#".join([path, *names])


def split_path(path: str) -> tuple[str, str]:
    """A path's parent and its own name: `Seen[2].ET` is in `Seen[2]`, which is in `Seen`."""
    if "#" in path:
        parent, _, name = path.rpartition("#")
        return parent, name
    parent, _, name = path.rpartition(".")
    if name.endswith("]"):
        parent = path.rpartition("[")[0]
    return parent, name
