"""What every page is told of every controller, and how a reading is written for a page."""

import base64
from collections.abc import Mapping

from pydantic import BaseModel, ConfigDict
from pydantic.alias_generators import to_camel

from fumikiri.controller.tags import RECOVER_ARMED, RECOVER_REFUSAL
from fumikiri.opcua import names
from fumikiri.opcua.browsing import Tag
from fumikiri.opcua.client import Reading, parse_alarms, parse_forces
from fumikiri.opcua.contract import AlarmState, Force
from fumikiri.railway.line import Direction
from fumikiri.railway.planning import tags as crossing
from fumikiri.railway.planning.wiring import Contact, Drive
from fumikiri.serving.api import Json

_PROGRAM = f"{names.SYSTEM}.Program"
_RUNNING = f"{names.SYSTEM}.Running"
_ALWAYS = (names.LOGIC_HASH, names.ACTIVE_ALARMS, names.FORCE_LIST)
_STATUS = (_PROGRAM, _RUNNING, f"{names.SYSTEM}.Shadow")
_STATUS_ENDINGS = (".Healthy", ".Fault", ".Usable")
_MAKES_A_CROSSING = (crossing.MODE, crossing.WARNING, crossing.WARNING_REASON)
_STATES = (
    *_MAKES_A_CROSSING,
    *(crossing.LONG_WARNING, crossing.SELF_TESTED, RECOVER_ARMED),
    *(RECOVER_REFUSAL, "DetectorFault", "LampFault", "GateFault", "Obstacle"),
    *("Trains", "Approaching", "ApproachingKnown", "Neighbours", "Held", "StartFault", "EndFault"),
    *("Station.Fitted", "Locked", "CentreLost"),
    *(device.value for device in (*Contact, *Drive)),
)
_OF_A_CROSSING = {*_STATES, *(crossing.of_direction(d, n) for d in Direction for n in _STATES)}
_LARGEST_EXACT_IN_JAVASCRIPT = 2**53


class Summary(BaseModel):
    """A controller at a glance. While it is not `online`, the rest is as it was last seen."""

    model_config = ConfigDict(frozen=True, alias_generator=to_camel, populate_by_name=True)

    id: str
    name: str
    has_file: bool
    online: bool = False
    trouble: str = ""
    running: bool = False
    program: str = ""
    logic_hash: str = ""
    is_crossing: bool = False
    alarms: list[AlarmState] = []
    forces: list[Force] = []
    values: dict[str, Json] = {}


def summary_names(tags: Mapping[str, Tag]) -> set[str]:
    """The variables that a summary is made from."""
    status = {
        name
        for name in tags
        if name in _STATUS or (name.startswith(names.SYSTEM) and name.endswith(_STATUS_ENDINGS))
    }
    return {*_ALWAYS, *status, *(_OF_A_CROSSING & tags.keys() if _is_crossing(tags) else ())}


def summarise(last: Summary, tags: Mapping[str, Tag], readings: Mapping[str, Reading]) -> Summary:
    """`last`, brought up to date by readings of the `summary_names`."""
    alarms, forces = readings[names.ACTIVE_ALARMS], readings[names.FORCE_LIST]
    return Summary(
        id=last.id,
        name=last.name,
        has_file=last.has_file,
        online=True,
        running=_RUNNING in readings and readings[_RUNNING].value is True,
        program=str(readings[_PROGRAM].value) if _PROGRAM in readings else "",
        logic_hash=last.logic_hash,
        is_crossing=_is_crossing(tags),
        alarms=parse_alarms(alarms) if alarms.good else last.alarms,
        forces=parse_forces(forces) if forces.good else last.forces,
        values=shown({n: r for n, r in readings.items() if n not in _ALWAYS}, tags),
    )


def shown(readings: Mapping[str, Reading], tags: Mapping[str, Tag]) -> dict[str, Json]:
    """Readings as pages take them: each a value and its quality."""
    return {
        name: {
            "value": shown_value(reading.value, tags.get(name)) if reading.good else None,
            "quality": "forced" if reading.forced else "good" if reading.good else "bad",
        }
        for name, reading in readings.items()
    }


def shown_value(value: object, tag: Tag | None) -> Json:
    """An enum by its name, bytes in base 64, and as text a number that JavaScript would round."""
    match value:
        case bytes():
            return base64.b64encode(value).decode()
        case int() if tag and (member := tag.member(value)):
            return member
        case int() if abs(value) > _LARGEST_EXACT_IN_JAVASCRIPT:
            return str(value)
        case float() if tag and tag.type == "Float":
            return float(f"{value:.7g}")
    return value


def _is_crossing(tags: Mapping[str, Tag]) -> bool:
    return all(name in tags for name in _MAKES_A_CROSSING)
