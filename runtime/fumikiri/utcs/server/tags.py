"""The centre's state as tags: one for each figure, and one document with all of a cycle."""

import json
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

from fumikiri.opcua.contract import Status
from fumikiri.utcs.overview import overview
from fumikiri.utcs.server import names
from fumikiri.utcs.server.datagrams import Refusal
from fumikiri.utcs.server.operation import CYCLE_MS, Operation


class _Field(NamedTuple):
    """`unknown` stands in for a value that is missing, and fixes the tag's type."""

    key: str
    unknown: bool | float | str
    doc: str


_TERMINAL = {
    "Answers": _Field("answers", False, "Whether its telegram is fresh"),
    "LockedFor": _Field("locked_for", "", "The trains that the centre has asked it to lock for"),
}
_FIELDS = {
    "Trains": {
        "Direction": _Field("direction", "", "outbound or inbound"),
        "Track": _Field("track", "", "The track that its head is on"),
        "Heard": _Field("heard", "", "radio, track circuits, or nothing while it is silent"),
        "HeadM": _Field("head_m", 0.0, "The best estimate of its head's kilometrage"),
        "TailM": _Field("tail_m", 0.0, "No part of it is behind this kilometrage"),
        "SpeedMps": _Field("speed_mps", 0.0, "Its speed"),
        "LimitM": _Field("limit_m", 0.0, "The end of its path"),
        "LockedToM": _Field("locked_to_m", 0.0, "No part of it is beyond this kilometrage"),
        "End": _Field("end", "", "What ends its path, as a fixed word"),
        "Why": _Field("why", "", "The same in a sentence"),
    },
    "Points": _TERMINAL
    | {
        "Reverse": _Field("reverse", False, "Whether they lie for the loop"),
        "Proved": _Field("proved", False, "Whether they are locked and detected"),
    },
    "Crossings": _TERMINAL
    | {
        "Closed": _Field("closed", False, "Whether the gates are proved down"),
        "PassingAllowed": _Field("passing_allowed", False, "Whether it lets a train pass"),
    },
    "Restrictions": {
        "FromM": _Field("from_m", 0.0, "The kilometrage of one end"),
        "ToM": _Field("to_m", 0.0, "That of the other"),
        "SpeedMps": _Field("speed_mps", 0.0, "The highest speed"),
    },
}


def centre_tags(operation: Operation, title: str) -> Iterator[Status]:
    """Every tag outside `_System`."""
    plan = operation.centre.plan
    line = plan.line
    state: dict[str, Any] = {
        "version": names.OVERVIEW_FORMAT.version,
        "cycle": operation.cycles,
        "line": {
            "name": title,
            "from_m": line.from_m,
            "to_m": line.to_m,
            "speed_mps": line.speed_mps,
            "stations": [{"name": each.name, "at_m": each.at_m} for each in line.stations],
        },
        **overview(operation.centre),
        "alarms": [{"key": each.key, "message": each.message} for each in operation.alarms()],
    }
    yield Status(names.OVERVIEW, json.dumps(state), "All that a dispatcher sees, as JSON")
    yield Status(names.PHASE, state["phase"], "Nothing is granted until this is `running`")
    for train in state["trains"]:
        yield from _tags_of("Trains", train["id"], train)
    for folder in ("Points", "Crossings"):
        for place in state[folder.lower()]:
            if name := plan.terminals.get(place["name"]):
                yield from _tags_of(folder, name, place)
    for restriction in state["restrictions"]:
        yield from _tags_of("Restrictions", restriction["name"], restriction)


def system_tags(operation: Operation) -> Iterator[Status]:
    """The figures under `_System`."""
    yield Status("Running", True, "Whether the centre is cycling")
    yield Status("Program", names.PROGRAM, "What this server is")
    yield Status("ScanPeriodMs", CYCLE_MS, "The length of a cycle")
    yield Status("Scans", operation.cycles, "Cycles since the start")
    for why in Refusal:
        count = operation.directory.refused[why]
        yield Status(f"Datagrams.{why}", count, f"Datagrams dropped as {why.lower()}")


def _tags_of(folder: str, name: str, facts: Mapping[str, Any]) -> Iterator[Status]:
    # These characters separate the levels of a node id.
    node = re.sub(r"[%.#\[\]]", lambda found: f"%{ord(found[0]):02X}", name)
    for tag, (key, unknown, doc) in _FIELDS[folder].items():
        value = facts.get(key)
        value = ", ".join(value) if isinstance(value, list) else value
        yield Status(f"{folder}.{node}.{tag}", type(unknown)(value) if value else unknown, doc)
