"""One line of JSON each way, over a socket in the state folder that only its owner may open."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import asdict, dataclass, field
from functools import cache
from pathlib import Path
from typing import ClassVar, Literal

from pydantic import BaseModel, Field, TypeAdapter, field_serializer, field_validator

from fumikiri.controller.commands import COMMANDS, Command
from fumikiri.files.formats import DataFormat
from fumikiri.live.supervisor.overview import Overview

REQUEST_FORMAT = DataFormat("console-request", 1)
ANSWER_FORMAT = DataFormat("console-answer", 1)
SOCKET_FILE = "console.sock"
MAX_REQUEST_BYTES = 2**16

_MAX_ADDRESS_BYTES = 100


@dataclass(frozen=True)
class Look:
    """Give the overview, with these variables; with none named, the main ones."""

    verb: ClassVar[str] = "look"

    names: list[str] = field(default_factory=list)


_BY_VERB: dict[str, type[Look | Command]] = {kind.verb: kind for kind in COMMANDS}
_BY_VERB[Look.verb] = Look


@cache
def _reader_of(verb: str) -> TypeAdapter[Look | Command]:
    return TypeAdapter(_BY_VERB[verb])


class Request(BaseModel):
    """A command, and who gives it. The command's fields travel beside its verb, which is `do`."""

    version: Literal[1] = 1
    user: str = Field(max_length=200)
    command: Look | Command

    @field_validator("command", mode="plain")
    @classmethod
    def _read_command(cls, given: object) -> object:
        if isinstance(given, Look | Command):
            return given
        if not isinstance(given, dict) or str(given.get("do")) not in _BY_VERB:
            raise ValueError("no such command")
        return _reader_of(given["do"]).validate_python(given)

    @field_serializer("command")
    def _write_command(self, command: Look | Command) -> dict[str, object]:
        return {"do": command.verb, **asdict(command)}


class Answer(BaseModel):
    """What came of a command, and how things stand after it."""

    version: Literal[1] = 1
    refused: bool = False
    text: str = ""
    logic_hash: str = ""
    application_hash: str = ""
    overview: Overview


@contextmanager
def socket_address(state_dir: Path) -> Iterator[str]:
    """The socket's address. A path too long for one is reached through the open folder."""
    address = str(state_dir / SOCKET_FILE)
    if len(os.fsencode(address)) <= _MAX_ADDRESS_BYTES:
        yield address
        return
    folder = os.open(state_dir, os.O_RDONLY | os.O_DIRECTORY)
    try:
        yield f"/proc/self/fd/{folder}/{SOCKET_FILE}"
    finally:
        os.close(folder)
