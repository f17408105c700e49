"""Loading a centre's file, checked against its line, and writing one for a plan."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from fumikiri.files import paths
from fumikiri.files.address import LOOPBACK, Address
from fumikiri.files.diagnostics import Diagnostics, InputError, did_you_mean
from fumikiri.files.models import Document, load_document
from fumikiri.files.writing import dump_yaml
from fumikiri.link.keys import BadKeyError
from fumikiri.railway.line import Fallback
from fumikiri.railway.line_loader import load_line
from fumikiri.railway.planning.documents import Addresses
from fumikiri.railway.planning.site import write_planned
from fumikiri.utcs.planning import CentralPlan, plan_central
from fumikiri.utcs.ports import CENTRE, NETWORKS, Keys
from fumikiri.utcs.server.centre_file import CENTRE_FILE, CentreFile, centre_state_dir
from fumikiri.utcs.server.codes import CentreCode
from fumikiri.utcs.site import read_keys

_PLAN_AGAIN = "run `fumikiri plan --control utcs` again"


@dataclass(frozen=True)
class CentreConfig:
    """A checked centre file. `terminals` has each one's addresses, that on network A first."""

    document: Document[CentreFile]
    plan: CentralPlan
    keys: Keys
    terminals: Mapping[str, tuple[Address, ...]]

    @property
    def settings(self) -> CentreFile:
        """The file as it was written."""
        return self.document.value

    @property
    def state_dir(self) -> Path:
        """The folder for everything that the centre writes."""
        return centre_state_dir(self.document)

    @property
    def networks(self) -> dict[str, Address]:
        """Where it takes datagrams, by network."""
        networks = self.settings.networks
        return dict(zip(NETWORKS, (networks.a, networks.b), strict=True))


def load_centre(path: Path, problems: Diagnostics | None = None) -> CentreConfig:
    """Read a centre's file, its line and its keys. Raises `InputError` with every problem."""
    problems = Diagnostics() if problems is None else problems
    errors_before = problems.error_count
    document = load_document(path, CentreFile, problems)
    settings, at = document.value, document.at
    line = load_line(document.resolve(settings.line, "line"), problems)
    plan = plan_central(
        line, fallback=settings.fallback, constant_warning=settings.constant_warning
    )
    if plan.layout != settings.layout:
        message = "the line is not the one that the terminals were planned for"
        raise problems.fatal(CentreCode.OTHER_LAYOUT, message, at("layout"), _PLAN_AGAIN)
    settings.opcua.check(at("opcua", "listen"), at("opcua", "anonymous"), problems)
    if settings.networks.a == settings.networks.b:
        message, hint = "both networks have the same address", "give each its own host or port"
        problems.error(CentreCode.BAD_NETWORK, message, at("networks", "B"), hint)
    terminals = _terminals(document, plan, problems)
    try:
        keys = read_keys(plan, path.parent)
    except BadKeyError as error:
        raise problems.fatal(CentreCode.BAD_KEYS, str(error), at("centre"), error.hint) from error
    if problems.error_count > errors_before:
        raise InputError(problems)
    return CentreConfig(document, plan, keys, terminals)


def write_centre_file(
    plan: CentralPlan,
    line: str,
    folder: Path,
    addresses: Mapping[str, Addresses],
    problems: Diagnostics,
    options: tuple[Fallback, bool] = (Fallback.TIMED, True),
) -> Path:
    """`line` is as the command line gave it. Raises `InputError`."""
    if not line.lower().startswith(paths.BUILTIN_PREFIX):
        line = os.path.relpath(paths.resolve(line), folder)
    # The centre has no I/O module. It takes that port's number, and its server's, for UDP.
    opcua_port, spare_port = addresses[CENTRE].opcua_port, addresses[CENTRE].modbus_port
    document = {
        "centre": plan.line.name,
        "line": line,
        "layout": plan.layout,
        "fallback": options[0].value,
        "constant_warning": options[1],
        "opcua": {"listen": f"{LOOPBACK}:{opcua_port}"},
        "networks": {"A": f"{LOOPBACK}:{opcua_port}", "B": f"{LOOPBACK}:{spare_port}"},
        "terminals": {
            name: {"endpoint": f"{LOOPBACK}:{addresses[place].opcua_port}"}
            for place, name in plan.terminals.items()
        },
    }
    write_planned(folder / CENTRE_FILE, dump_yaml(document), problems)
    return folder / CENTRE_FILE


def _terminals(
    document: Document[CentreFile], plan: CentralPlan, problems: Diagnostics
) -> dict[str, tuple[Address, ...]]:
    planned = {name.casefold(): name for name in plan.terminals.values()}
    found: dict[str, tuple[Address, ...]] = {}
    for written, entry in document.value.terminals.items():
        name, where = planned.get(written.casefold()), document.key_at("terminals", written)
        if name is None:
            message = f"the line has no terminal named '{written}'"
            hint = did_you_mean(written, planned.values())
            problems.error(CentreCode.BAD_TERMINALS, message, where, hint)
        elif name in found:
            problems.error(CentreCode.BAD_TERMINALS, f"'{name}' is listed twice", where)
        else:
            found[name] = tuple(filter(None, (entry.endpoint, entry.second_endpoint)))
    if missing := [name for name in planned.values() if name not in found]:
        message = f"there is no address for {', '.join(missing)}"
        hint = f"list every terminal, or {_PLAN_AGAIN}"
        problems.error(CentreCode.BAD_TERMINALS, message, document.at("terminals"), hint)
    return found
