"""The files of a line under central control: each terminal's controller file, I/O map and key."""

from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.files.quantities import format_duration
from fumikiri.files.writing import dump_yaml, write_result
from fumikiri.ladder.loader import load_program
from fumikiri.link.keys import read_key
from fumikiri.railway.planning import documents, tags
from fumikiri.railway.planning.documents import MODULE, Addresses
from fumikiri.railway.planning.names import IO_MAP_SUFFIX
from fumikiri.railway.planning.plans import CrossingPlan, Peer
from fumikiri.railway.planning.site import (
    FIRST_OPCUA_PORT,
    SCHEDULE,
    addresses_of,
    ensure_key,
    write_planned,
)
from fumikiri.utcs.planning import ORDER, POINTS_INPUTS, POINTS_OUTPUTS, POINTS_PROGRAM, CentralPlan
from fumikiri.utcs.ports import CENTRE, HEARTBEAT_MS, MAX_AGE_MS, Keys, derived_key

FLEET_KEY = "keys/fleet.key"

_HOST = "127.0.0.1"
_POINTS_STATUS = ("Locked", "Failed", "CentreLost")
_CENTRE_LOST = {
    "name": "CentreLost",
    "when": "CentreLost",
    "severity": "high",
    "text": "No fresh telegram comes from the centre",
}
_POINTS_FAILED = {
    "name": "Failed",
    "when": "Failed",
    "severity": "critical",
    "text": "The points have no detection",
}

_Document = dict[str, object]


def central_addresses(
    plan: CentralPlan, opcua_port: int = FIRST_OPCUA_PORT, modbus_port: int | None = None
) -> dict[str, Addresses]:
    """Ports for each crossing, each set of points and, last, the centre. Raises `ValueError`."""
    return addresses_of([*plan.controllers, CENTRE], opcua_port, modbus_port)


def write_central_site(
    plan: CentralPlan,
    folder: Path,
    addresses: Mapping[str, Addresses] | None = None,
    problems: Diagnostics | None = None,
) -> dict[str, Path]:
    """Write every file, and return each controller file by its place. Raises `InputError`."""
    problems = Diagnostics() if problems is None else problems
    addresses = central_addresses(plan) if addresses is None else addresses
    files = _crossing_files(plan, addresses)
    files |= {each.name: _points_files(plan, each.name, addresses) for each in plan.graph.points}
    written = {}
    for place, (controller, io_map) in files.items():
        name = plan.controllers[place]
        written[place] = folder / f"{name}.yaml"
        write_planned(written[place], dump_yaml(controller), problems)
        write_planned(folder / f"{name}{IO_MAP_SUFFIX}.yaml", dump_yaml(io_map), problems)
    pairs = [(name, CENTRE) for name in plan.terminals.values()]
    for each in plan.crossings.crossings:
        pairs += [(plan.controllers[each.name], plan.controllers[peer.name]) for peer in each.peers]
    for key_file in (FLEET_KEY, *(documents.key_file(*pair) for pair in pairs)):
        ensure_key(folder / key_file, problems)
    write_result(folder / SCHEDULE, documents.detector_schedule(plan.crossings))
    return written


def read_keys(plan: CentralPlan, folder: Path) -> Keys:
    """The centre's keys, from a planned folder. Raises `BadKeyError`."""
    fleet_key = read_key(folder / FLEET_KEY)
    own = {
        name: read_key(folder / documents.key_file(name, CENTRE))
        for name in plan.terminals.values()
    }
    return lambda peer: own.get(peer) or derived_key(fleet_key, peer)


def _crossing_files(
    plan: CentralPlan, addresses: Mapping[str, Addresses]
) -> dict[str, tuple[_Document, _Document]]:
    crossings = plan.crossings.crossings
    programs = {path: load_program(path) for path in {each.program_path for each in crossings}}

    def files(crossing: CrossingPlan) -> tuple[_Document, _Document]:
        controller = documents.controller_file(crossing, plan.layout, plan.controllers, addresses)
        if crossing.name in plan.terminals:
            alarms = controller.pop("alarms")
            controller["link"] = _link(plan, crossing.name, addresses)
            controller["alarms"] = [*alarms, _CENTRE_LOST] if isinstance(alarms, list) else alarms
            crossing = replace(crossing, peers=(Peer(CENTRE, ORDER),))
        program, port = programs[crossing.program_path], addresses[crossing.name].modbus_port
        return controller, documents.io_map(crossing, program, plan.line.rules, port)

    return {each.name: files(each) for each in crossings}


def _points_files(
    plan: CentralPlan, place: str, addresses: Mapping[str, Addresses]
) -> tuple[_Document, _Document]:
    name, ports = plan.controllers[place], addresses[place]
    controller: _Document = {
        "controller": name,
        "logic": POINTS_PROGRAM,
        "scan": "10 ms",
        "io": f"{name}{IO_MAP_SUFFIX}.yaml",
        "opcua": {"listen": f"{_HOST}:{ports.opcua_port}"},
        "state": f"var/{name}",
        "link": _link(plan, place, addresses),
        "alarms": [_POINTS_FAILED, _CENTRE_LOST],
    }
    io_map: _Document = {
        "modules": {
            MODULE: {"host": _HOST, "port": ports.modbus_port, "unit": 1, "watchdog": "1 s"}
        },
        "inputs": {v: {"module": MODULE, "discrete": n} for n, v in enumerate(POINTS_INPUTS)},
        "outputs": {v: {"module": MODULE, "coil": n} for n, v in enumerate(POINTS_OUTPUTS)},
        "unwired": list(_POINTS_STATUS),
    }
    return controller, io_map


def _link(plan: CentralPlan, place: str, addresses: Mapping[str, Addresses]) -> _Document:
    centre = {
        "endpoint": f"{_HOST}:{addresses[CENTRE].opcua_port}",
        "key": documents.key_file(plan.terminals[place], CENTRE),
        "into": ORDER,
    }
    return {
        "layout": plan.layout,
        "send": tags.TELEGRAM,
        "heartbeat": format_duration(HEARTBEAT_MS),
        "max_age": format_duration(MAX_AGE_MS),
        "peers": {CENTRE: centre},
    }
