"""The contents of a planned crossing's controller file and I/O map, and the detector schedule."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass

from fumikiri.files.quantities import format_duration
from fumikiri.files.tables import format_table
from fumikiri.program.model import Section, Unit
from fumikiri.railway.planning import tags
from fumikiri.railway.planning.alarms import planned_alarms
from fumikiri.railway.planning.names import IO_MAP_SUFFIX
from fumikiri.railway.planning.plans import CrossingPlan, LinePlan
from fumikiri.railway.planning.shadow import RELAYS
from fumikiri.railway.planning.wiring import Contact, Drive, Wire
from fumikiri.railway.rules import Rules

MODULE = "rack"
_HOST = "127.0.0.1"
_WATCHDOG_MS = 1000
_RELEASE_THE_ROAD = (Drive.LIGHT_LAMPS, Drive.LOWER_GATES, Drive.CLEAR_SIGNAL)
_DETECTORS = {
    Contact.START_OCCUPIED: ("start", Contact.START_HEALTHY),
    Contact.LATER_START_OCCUPIED: ("later start", Contact.LATER_START_HEALTHY),
    Contact.END_OCCUPIED: ("end", Contact.END_HEALTHY),
}


@dataclass(frozen=True)
class Addresses:
    """The loopback ports of one crossing's OPC UA server and of its I/O module."""

    opcua_port: int
    modbus_port: int


def key_file(one: str, other: str) -> str:
    """Where the key that two controllers share is kept, relative to their files."""
    return "keys/{}.{}.key".format(*sorted((one, other)))


def controller_file(
    plan: CrossingPlan, layout: str, names: Mapping[str, str], addresses: Mapping[str, Addresses]
) -> dict[str, object]:
    """A controller file. `names` and `addresses` are by crossing, and cover its peers."""
    name = names[plan.name]
    peers = {
        names[peer.name]: {
            "endpoint": f"{_HOST}:{addresses[peer.name].opcua_port}",
            "key": key_file(name, names[peer.name]),
            "into": peer.into,
        }
        for peer in plan.peers
    }
    link = {"link": {"layout": layout, "send": tags.TELEGRAM, "peers": peers}} if peers else {}
    return {
        "controller": name,
        "logic": plan.program,
        "params": _nested(plan.params),
        "scan": "10 ms",
        "io": f"{name}{IO_MAP_SUFFIX}.yaml",
        "opcua": {"listen": f"{_HOST}:{addresses[plan.name].opcua_port}"},
        "state": f"var/{name}",
        **link,
        "reload": {"guard": guarded_outputs(plan)},
        "alarms": planned_alarms(plan),
    }


def io_map(plan: CrossingPlan, program: Unit, rules: Rules, port: int) -> dict[str, object]:
    """An I/O map for one plain Modbus TCP module, with the channels in the order of the wires."""
    served = {wire.variable for wire in plan.wires} | {peer.into for peer in plan.peers}
    served |= {tags.TELEGRAM} if plan.peers else set()
    variables = program.section(Section.INPUT) + program.section(Section.OUTPUT)
    watchdog = format_duration(_WATCHDOG_MS)
    return {
        "drop_within": format_duration(max(rules.margin_ms, _WATCHDOG_MS)),
        "modules": {MODULE: {"host": _HOST, "port": port, "unit": 1, "watchdog": watchdog}},
        "inputs": {
            wire.variable: {"module": MODULE, "discrete": channel}
            for wire, channel in _channels(plan, Contact).items()
        },
        "outputs": {
            wire.variable: {"module": MODULE, "coil": channel}
            for wire, channel in _channels(plan, Drive).items()
        },
        "unwired": [variable.name for variable in variables if variable.name not in served],
    }


def shadow_io_map(plan: CrossingPlan, program: Unit, port: int) -> dict[str, object]:
    """An I/O map with no outputs, in which the existing relays follow the usual inputs."""
    contacts = [*(wire.variable for wire in _channels(plan, Contact)), *RELAYS]
    served = {*contacts, *(peer.into for peer in plan.peers)}
    return {
        "modules": {MODULE: {"host": _HOST, "port": port, "unit": 1}},
        "inputs": {name: {"module": MODULE, "discrete": n} for n, name in enumerate(contacts)},
        "unwired": [v.name for v in program.section(Section.INPUT) if v.name not in served],
    }


def detector_schedule(plan: LinePlan) -> str:
    """Every train detector on the line as CSV, for those who place and wire them."""
    header = (
        *("crossing", "direction", "detector", "at_m", "from_road_m", "circuit"),
        *("variable", "discrete_input", "health_input"),
    )
    return format_table(header, (row for each in plan.crossings for row in _detectors(each)))


def _nested(params: Mapping[str, bool | int]) -> dict[str, object]:
    """Slots such as `Station.Lead`, gathered under their structures."""
    values: dict[str, object] = {}
    members: dict[str, dict[str, bool | int]] = {}
    for slot, value in params.items():
        name, _, member = slot.partition(".")
        if member:
            members.setdefault(name, {})[member] = value
        else:
            values[name] = value if isinstance(value, bool) else format_duration(value)
    return values | {name: _nested(inner) for name, inner in members.items()}


def _detectors(plan: CrossingPlan) -> Iterator[tuple[object, ...]]:
    channels = _channels(plan, Contact)
    for wire, channel in channels.items():
        if isinstance(wire.device, Contact) and wire.device in _DETECTORS:
            kind, health = _DETECTORS[wire.device]
            yield (
                *(plan.name, wire.direction, kind),
                *(f"{round(m, 2):.10g}" for m in (wire.at_m, abs(wire.at_m - plan.crossing.at_m))),
                "closed" if wire.inverted else "open",
                *(wire.variable, channel, channels[Wire(health, wire.at_m, wire.direction)]),
            )


def _channels(plan: CrossingPlan, kind: type[Contact | Drive]) -> dict[Wire, int]:
    wires = (wire for wire in plan.wires if isinstance(wire.device, kind))
    return {wire: channel for channel, wire in enumerate(wires)}


def guarded_outputs(plan: CrossingPlan) -> list[str]:
    """The outputs that an online change may not release before the old logic would."""
    return [wire.variable for wire in plan.wires if wire.device in _RELEASE_THE_ROAD]
