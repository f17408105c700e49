"""Writing a plan's files. Planning again keeps the keys, and a copy of anything edited by hand."""

import hashlib
from collections.abc import Mapping, Sequence
from itertools import count
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position
from fumikiri.files.writing import dump_yaml, write_result
from fumikiri.ladder.loader import load_program
from fumikiri.link.keys import BadKeyError, read_key, write_key
from fumikiri.railway.line import Tracks
from fumikiri.railway.planning import documents
from fumikiri.railway.planning.codes import PlanningCode
from fumikiri.railway.planning.documents import Addresses
from fumikiri.railway.planning.names import IO_MAP_SUFFIX, controller_names
from fumikiri.railway.planning.plans import LinePlan
from fumikiri.railway.planning.shadow import shadow_section

FIRST_OPCUA_PORT = 4840
FIRST_MODBUS_PORT = 5020
SCHEDULE = "detectors.csv"
_LAST_PORT = 65535


def consecutive_addresses(
    plan: LinePlan, opcua_port: int = FIRST_OPCUA_PORT, modbus_port: int | None = None
) -> dict[str, Addresses]:
    """Ports counted up from the first of each kind. Raises `ValueError` if they do not fit."""
    return addresses_of([each.name for each in plan.crossings], opcua_port, modbus_port)


def addresses_of(
    names: Sequence[str], opcua_port: int, modbus_port: int | None
) -> dict[str, Addresses]:
    """As `consecutive_addresses`, for any controllers."""
    crossings = len(names)
    if modbus_port is None:
        usual_is_free = abs(FIRST_MODBUS_PORT - opcua_port) >= crossings
        modbus_port = FIRST_MODBUS_PORT if usual_is_free else opcua_port + crossings
    if abs(modbus_port - opcua_port) < crossings:
        raise ValueError(f"the first OPC UA and Modbus ports must be at least {crossings} apart")
    if max(opcua_port, modbus_port) + crossings - 1 > _LAST_PORT:
        raise ValueError(f"a first port must be at most {_LAST_PORT + 1 - crossings}")
    return {
        name: Addresses(opcua_port + index, modbus_port + index) for index, name in enumerate(names)
    }


def write_site(
    plan: LinePlan,
    folder: Path,
    addresses: Mapping[str, Addresses] | None = None,
    problems: Diagnostics | None = None,
    *,
    shadow: bool = False,
) -> dict[str, Path]:
    """Write every file, and return each crossing's controller file. Raises `InputError`."""
    problems = Diagnostics() if problems is None else problems
    addresses = consecutive_addresses(plan) if addresses is None else addresses
    names = controller_names(each.name for each in plan.crossings)
    programs = {path: load_program(path) for path in {each.program_path for each in plan.crossings}}
    written = {}
    for each in plan.crossings:
        name, port = names[each.name], addresses[each.name].modbus_port
        written[each.name] = folder / f"{name}.yaml"
        controller = documents.controller_file(each, plan.layout, names, addresses)
        program = programs[each.program_path]
        if shadow:
            controller["shadow"] = shadow_section(
                each, single_track=plan.line.tracks is Tracks.SINGLE
            )
            io_map = documents.shadow_io_map(each, program, port)
        else:
            io_map = documents.io_map(each, program, plan.line.rules, port)
        write_planned(written[each.name], dump_yaml(controller), problems)
        write_planned(folder / f"{name}{IO_MAP_SUFFIX}.yaml", dump_yaml(io_map), problems)
        for peer in each.peers:
            ensure_key(folder / documents.key_file(name, names[peer.name]), problems)
    write_result(folder / SCHEDULE, documents.detector_schedule(plan))
    return written


def _stamped(body: bytes) -> bytes:
    """The first line tells a later run whether anyone has edited the rest."""
    digest = hashlib.sha256(body).hexdigest()[:12]
    return f"# Written by `fumikiri plan` ({digest}). You may edit it.\n".encode() + body


def write_planned(path: Path, body: str, problems: Diagnostics) -> None:
    """Write a file, and keep a copy of the old one if someone has edited it."""
    try:
        old = path.read_bytes() if path.is_file() else None
    except OSError as error:
        raise _unwritable(path, error) from error
    if old is not None and old != _stamped(old.partition(b"\n")[2]):
        copy = _name_for_old(path)
        write_result(copy, old)
        message = "this file was not as `plan` left it, and has been replaced"
        problems.warn(PlanningCode.FILE_KEPT, message, Position(path), f"it is kept as {copy.name}")
    write_result(path, _stamped(body.encode()))


def ensure_key(path: Path, problems: Diagnostics) -> None:
    """A good key stays, so that crossings in service can take a new plan one at a time."""
    try:
        read_key(path)
    except BadKeyError as fault:
        try:
            path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
            if path.is_file() or path.is_symlink():
                kept = path.rename(_name_for_old(path))
                message = f"{fault}, so it has been replaced"
                hint = f"it is kept as {kept.name}; give both ends the new one, or put that back"
                problems.warn(PlanningCode.FILE_KEPT, message, Position(path), hint)
            write_key(path)
        except OSError as error:
            raise _unwritable(path, error) from error


def _name_for_old(path: Path) -> Path:
    names = (path.with_name(f"{path.name}.{number}.old") for number in count(1))
    return next(each for each in names if not each.exists())


def _unwritable(path: Path, error: OSError) -> InputError:
    message = f"cannot write the file: {(error.strerror or str(error)).lower()}"
    return InputError.of(FileCode.UNWRITABLE, message, Position(path))
