"""The files of a centre and its terminals, laid out to run on free ports and on two networks."""

import secrets
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import yaml

from fumikiri.deploy.servers import users_of
from fumikiri.files.address import LOOPBACK, Address
from fumikiri.files.diagnostics import Diagnostics
from fumikiri.files.paths import resolve
from fumikiri.files.writing import dump_yaml, write_result
from fumikiri.opcua.transport import Login
from fumikiri.opcua.users import Role
from fumikiri.railway.line_loader import load_line
from fumikiri.railway.planning.documents import Addresses
from fumikiri.testbench.installation import Cubicle
from fumikiri.testbench.ports import free_port
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.ports import CENTRE, NETWORKS
from fumikiri.utcs.server.config import CentreConfig, load_centre, write_centre_file
from fumikiri.utcs.site import write_central_site

_ENGINEER = "demo"


@dataclass(frozen=True)
class CentralInstallation:
    """`cubicles` are by place, the centre's among them. `login` is an engineer's on each.

    A cubicle's `taps` give, for each network, the port through which its server is reached.
    """

    config: CentreConfig
    folder: Path
    cubicles: Mapping[str, Cubicle]
    login: Login


def install_central(line: str, folder: Path) -> CentralInstallation:
    """Plan a line file as `fumikiri plan` would, and join everything by both networks."""
    plan = plan_central(load_line(resolve(line)))
    names = {**plan.controllers, CENTRE: CENTRE}
    addresses = {place: Addresses(free_port(), free_port()) for place in names}
    files = write_central_site(plan, folder, addresses)
    files[CENTRE] = write_centre_file(plan, line, folder, addresses, Diagnostics())
    cubicles = {
        place: Cubicle(
            name,
            files[place],
            Address(LOOPBACK, addresses[place].opcua_port),
            {network: free_port() for network in NETWORKS},
        )
        for place, name in names.items()
    }
    for place, name in plan.terminals.items():
        _reach(cubicles[place], files[CENTRE], "terminals", name)
        _reach(cubicles[CENTRE], files[place], "link", "peers", CENTRE)
    login = Login(_ENGINEER, secrets.token_urlsafe(12))
    users = users_of(files[CENTRE])
    users.add(login.user, login.password, Role.ENGINEER)
    for place in plan.controllers:  # A copy, since each hash is slow on purpose.
        write_result(users_of(files[place]).path, users.path.read_bytes(), private=True)
    return CentralInstallation(load_centre(files[CENTRE]), folder, cubicles, login)


def _reach(server: Cubicle, file: Path, *keys: str) -> None:
    """Have the entry under `keys` in a file reach a server through its two relays."""
    entry = document = yaml.safe_load(file.read_text(encoding="utf-8"))
    for key in keys:
        entry = entry[key]
    entry["endpoint"], entry["second_endpoint"] = (
        str(Address(LOOPBACK, port)) for port in server.taps.values()
    )
    write_result(file, dump_yaml(document))
