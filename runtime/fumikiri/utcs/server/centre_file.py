"""The centre's file, as it is written."""

from pathlib import Path

from pydantic import Field

from fumikiri.controller.opcua_settings import OpcUaSettings
from fumikiri.controller.settings import Name
from fumikiri.files import paths
from fumikiri.files.address import HostAndPort
from fumikiri.files.models import Document, FileModel
from fumikiri.railway.line import Fallback
from fumikiri.utcs.ports import CENTRE

CENTRE_FILE = f"{CENTRE}.yaml"


class Networks(FileModel):
    """Where the centre takes datagrams from trains, track circuits and traffic control."""

    a: HostAndPort = Field(alias="A", description="The UDP host and port to bind on network A")
    b: HostAndPort = Field(alias="B", description="The same on network B")


class TerminalEntry(FileModel):
    """Where a crossing's controller, or that of a set of points, is reached."""

    endpoint: HostAndPort = Field(description="Its OPC UA server over network A")
    second_endpoint: HostAndPort | None = Field(
        default=None, description="The same server over network B"
    )


class CentreFile(FileModel):
    """One centre: its line, and where everything on it is reached."""

    centre: str = Field(min_length=1, max_length=100, description="What dispatchers call it")
    line: str = Field(description="The line file")
    layout: str = Field(min_length=1, description="Names the plan that the terminals were given")
    fallback: Fallback = Field(default=Fallback.TIMED, description="As it was given to `plan`")
    constant_warning: bool = Field(default=True, description="As it was given to `plan`")
    state: str = Field(
        default=f"var/{CENTRE}", description="The folder for its memory, events, users and keys"
    )
    opcua: OpcUaSettings = Field(default_factory=OpcUaSettings, description="The OPC UA server")
    networks: Networks = Field(description="The two networks")
    terminals: dict[Name, TerminalEntry] = Field(
        default={}, description="Each crossing and set of points, by its controller's name"
    )


def centre_state_dir(document: Document[CentreFile]) -> Path:
    """The folder for everything that the centre writes."""
    return paths.resolve(document.value.state, document.path)
