"""The lookout file, as users write it."""

from typing import Annotated, Literal

from pydantic import Field

from fumikiri.files.address import LOOPBACK, Address, HostAndPort
from fumikiri.files.models import FileModel
from fumikiri.files.units import Metres, Milliseconds
from fumikiri.lookout.distances import Distances
from fumikiri.railway.line import Direction
from fumikiri.railway.line_file import ListFile, StretchEntry
from fumikiri.railway.quantities import Length, Name, within

_DAY_MS = 86_400_000
_Host = Annotated[str, Field(pattern=r"^[A-Za-z0-9:]([A-Za-z0-9:-]{0,62}\.?)+$", max_length=253)]


class RosterEntry(FileModel):
    """A train number's make-up."""

    train: Name = Field(description="The train number.")
    length: Length = Field(description="Its length.")
    antenna: Metres | None = Field(None, description="How far behind the head its antenna is.")
    direction: Direction | None = Field(None, description="Which way that head faces.")


class LookoutFile(FileModel):
    """The server that warns a line's track workers."""

    lookout: Name = Field(description="The server's name.")
    line: str = Field(description="The line file, relative to this one.")
    track: str = Field(description="The track as GeoJSON, from the line's `from` to its `to`.")
    route: list[Name] = Field([], description="In a network: the first track, any via, the last.")
    closed_ends: list[Literal["from", "to"]] = Field(
        [], description="The ends of the line from which no train can come."
    )
    sections: list[StretchEntry] | ListFile | str = Field(
        [], description="What the occupancy feed names. Left out, one between each two stations."
    )
    roster: list[RosterEntry] | ListFile | str = Field([], description="The trains' make-up.")
    distances: Distances = Field(default_factory=Distances, description="When workers are warned.")
    listen: HostAndPort = Field(Address(LOOPBACK, 8443), description="Where to serve HTTPS.")
    hosts: list[_Host] = Field([], description="The names by which devices reach this machine.")
    certificate: str | None = Field(None, description="A PEM file. Left out, one is made.")
    key: str | None = Field(None, description="Its key, if that is in a file of its own.")
    state: str = Field("var/lookout", description="The folder for keys and the record.")
    keep: Annotated[Milliseconds, within(_DAY_MS, 3650 * _DAY_MS, "1 d to 3650 d")] = Field(
        90 * _DAY_MS, description="How long the record is kept."
    )
