"""One line of JSON each way, over a socket in the state folder that only its owner may open."""

import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BaseModel, Field

from fumikiri.live.supervisor.overview import Overview

SOCKET_FILE = "console.sock"
MAX_REQUEST_BYTES = 2**16

_MAX_ADDRESS_BYTES = 100


class Look(BaseModel):
    """Give the overview, with these variables; with none named, the main ones."""

    do: Literal["look"] = "look"
    names: list[str] = []


class SetForce(BaseModel):
    """Force a variable to a value, which is given as people write it."""

    do: Literal["force"] = "force"
    name: str
    value: str
    duration_ms: int


class Release(BaseModel):
    """End one force, or all of them."""

    do: Literal["release"] = "release"
    name: str | None


class Recover(BaseModel):
    """Take one step of recovery."""

    do: Literal["recover"] = "recover"
    confirm: bool


class Reload(BaseModel):
    """Show how the files on disk differ, or apply them."""

    do: Literal["reload"] = "reload"
    apply: bool
    expected_hash: str | None = None
    anyway: bool = False


class RollBack(BaseModel):
    """Undo the last online change."""

    do: Literal["roll_back"] = "roll_back"
    anyway: bool = False


Command = Look | SetForce | Release | Recover | Reload | RollBack


class Request(BaseModel):
    """A command, and who gives it."""

    version: Literal[1] = 1
    user: str = Field(max_length=200)
    command: Annotated[Command, Field(discriminator="do")]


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
