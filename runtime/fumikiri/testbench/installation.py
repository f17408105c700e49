"""The files of a line's controllers, laid out in a folder to run on this machine's free ports."""

import secrets
import shutil
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

import yaml

from fumikiri.deploy.servers import users_of
from fumikiri.files.address import LOOPBACK, Address
from fumikiri.files.paths import BUILTIN_PREFIX, shipped
from fumikiri.files.writing import dump_yaml, write_result
from fumikiri.opcua.transport import Login
from fumikiri.opcua.users import Role
from fumikiri.railway.planning.documents import Addresses
from fumikiri.railway.planning.names import IO_MAP_SUFFIX, controller_names
from fumikiri.railway.planning.plans import LinePlan
from fumikiri.railway.planning.site import write_site
from fumikiri.testbench.ports import free_port

_ENGINEER = "demo"


@dataclass(frozen=True)
class Cubicle:
    """One crossing's controller. `taps` has, for each peer, the port through which it is heard."""

    controller: str
    file: Path
    opcua: Address
    taps: Mapping[str, int]

    @property
    def io_map(self) -> Path:
        """Its I/O map."""
        return self.file.with_name(f"{self.controller}{IO_MAP_SUFFIX}.yaml")

    @property
    def log(self) -> Path:
        """Where its log goes."""
        return self.file.with_suffix(".log")


@dataclass(frozen=True)
class Installation:
    """A line ready to run. `cubicles` are by crossing, and `login` is an engineer's on each."""

    plan: LinePlan
    folder: Path
    cubicles: Mapping[str, Cubicle]
    login: Login


def install(plan: LinePlan, folder: Path) -> Installation:
    """Write the plan's files, with a copy of the logic that may be edited."""
    addresses = {each.name: Addresses(free_port(), free_port()) for each in plan.crossings}
    files = write_site(plan, folder, addresses)
    shutil.copytree(shipped("logic"), folder / "logic", dirs_exist_ok=True)
    names = controller_names(each.name for each in plan.crossings)
    login = Login(_ENGINEER, secrets.token_urlsafe(12))
    cubicles = {}
    for each in plan.crossings:
        taps = {peer.name: free_port() for peer in each.peers}
        _adapt(files[each.name], {names[peer]: port for peer, port in taps.items()})
        users_of(files[each.name]).add(login.user, login.password, Role.ENGINEER)
        opcua = Address(LOOPBACK, addresses[each.name].opcua_port)
        cubicles[each.name] = Cubicle(names[each.name], files[each.name], opcua, taps)
    return Installation(plan, folder, cubicles, login)


def _adapt(controller_file: Path, taps: Mapping[str, int]) -> None:
    document = yaml.safe_load(controller_file.read_text(encoding="utf-8"))
    document["logic"] = document["logic"].removeprefix(BUILTIN_PREFIX)
    for peer, port in taps.items():
        document["link"]["peers"][peer]["endpoint"] = str(Address(LOOPBACK, port))
    write_result(controller_file, dump_yaml(document))
