"""The files of a line's processes, laid out in a folder to run on this machine's free ports."""

import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import yaml

from fumikiri.deploy.servers import users_of
from fumikiri.files.address import Address
from fumikiri.files.writing import dump_yaml, write_result
from fumikiri.opcua.transport import Login
from fumikiri.opcua.users import Role
from fumikiri.railway.planning.names import IO_MAP_SUFFIX
from fumikiri.railway.planning.plans import LinePlan

_ENGINEER = "demo"


@dataclass(frozen=True)
class Cubicle:
    """One place's process, which `fumikiri COMMAND FILE` runs."""

    controller: str
    file: Path
    opcua: Address
    relay_ports: Mapping[str, int]
    """For a linked crossing, where it hears each peer. Otherwise, where each network reaches it."""
    command: str = "run"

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
    """A line ready to run. `cubicles` are by place, and `login` is an engineer's on each."""

    plan: LinePlan
    folder: Path
    cubicles: Mapping[str, Cubicle]
    login: Login


def add_engineer(cubicles: Mapping[str, Cubicle]) -> Login:
    """Give every cubicle the same engineer, with a new password."""
    login = Login(_ENGINEER, secrets.token_urlsafe(12))
    first, *others = (users_of(each.file) for each in cubicles.values())
    first.add(login.user, login.password, Role.ENGINEER)
    for users in others:  # A copy, since each hash is slow on purpose.
        write_result(users.path, first.path.read_bytes(), private=True)
    return login


@contextmanager
def editing(file: Path) -> Iterator[dict[str, Any]]:
    """A planned YAML file as data, which is written back after the block."""
    document = yaml.safe_load(file.read_text(encoding="utf-8"))
    yield document
    write_result(file, dump_yaml(document))
