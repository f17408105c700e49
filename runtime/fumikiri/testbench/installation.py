"""The files of a line's controllers, laid out in a folder to run on this machine's free ports."""

import secrets
import shutil
import socket
from collections.abc import Iterator, Mapping
from contextlib import ExitStack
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
    ports = iter(free_ports(sum(2 + len(each.peers) for each in plan.crossings)))
    addresses = {each.name: Addresses(next(ports), next(ports)) for each in plan.crossings}
    files = write_site(plan, folder, addresses)
    shutil.copytree(shipped("logic"), folder / "logic", dirs_exist_ok=True)
    names = controller_names(each.name for each in plan.crossings)
    login = Login(_ENGINEER, secrets.token_urlsafe(12))
    cubicles = {}
    for each in plan.crossings:
        taps = {peer.name: next(ports) for peer in each.peers}
        _adapt(files[each.name], {names[peer]: port for peer, port in taps.items()})
        users_of(files[each.name]).add(login.user, login.password, Role.ENGINEER)
        opcua = Address(LOOPBACK, addresses[each.name].opcua_port)
        cubicles[each.name] = Cubicle(names[each.name], files[each.name], opcua, taps)
    return Installation(plan, folder, cubicles, login)


def free_ports(count: int) -> list[int]:
    """Different loopback ports that nothing uses now.

    They lie below the range from which the system gives ports to outgoing connections, so that no
    connection takes one while its server is starting, or is down on purpose.
    """
    with ExitStack() as held:
        bound = _bind_each(held)
        return [next(bound) for _ in range(count)]


def _bind_each(held: ExitStack) -> Iterator[int]:
    ports = range(20_000, 32_000)
    for port in secrets.SystemRandom().sample(ports, len(ports)):
        probe = held.enter_context(socket.socket())
        try:
            probe.bind((LOOPBACK, port))
        except OSError:
            probe.close()
        else:
            yield port
    raise OSError(f"too few ports are free between {ports.start} and {ports.stop}")


def _adapt(controller_file: Path, taps: Mapping[str, int]) -> None:
    document = yaml.safe_load(controller_file.read_text(encoding="utf-8"))
    document["logic"] = document["logic"].removeprefix(BUILTIN_PREFIX)
    for peer, port in taps.items():
        document["link"]["peers"][peer]["endpoint"] = str(Address(LOOPBACK, port))
    write_result(controller_file, dump_yaml(document))
