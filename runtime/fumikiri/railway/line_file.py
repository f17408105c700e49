"""The line file, as users write it."""

from typing import Annotated

from pydantic import Field

from fumikiri.files.models import FileModel
from fumikiri.files.units import Metres
from fumikiri.railway.line import Tracks
from fumikiri.railway.quantities import (
    Dwell,
    Kilometrage,
    Length,
    Name,
    ShortTime,
    Slope,
    Speed,
    within,
)

DetectorDistance = Annotated[Metres, within(1, 20_000, "1 m to 20 km")]


class ByDirection(FileModel):
    """A distance from the road, where the two directions differ."""

    outbound: DetectorDistance | None = Field(None, description="For outbound trains.")
    inbound: DetectorDistance | None = Field(None, description="For inbound trains.")


class CrossingEntry(FileModel):
    """A level crossing."""

    name: Name = Field(description="The crossing's name, which is also its controller's.")
    at: Kilometrage = Field(description="The kilometrage of the road.")
    start: DetectorDistance | ByDirection | None = Field(
        None, description="The start point's distance before the road. Left out, the rules set it."
    )
    end: DetectorDistance | ByDirection | None = Field(
        None, description="The end point's distance after the road: 20 m if left out."
    )
    special_signal: DetectorDistance | ByDirection | None = Field(
        None, description="The special signal's distance before the road: about 30 m if left out."
    )
    release: ShortTime = Field(
        2000, description="How long the end point must stay clear before a train counts as gone."
    )
    guard: bool | None = Field(
        None,
        description="Whether a train seen upstream starts the warning if the start point fails.",
    )
    autonomous: bool = Field(
        False, description="Under central control, whether it works from its own detectors."
    )


class StationEntry(FileModel):
    """A station."""

    name: Name = Field(description="The station's name.")
    at: Kilometrage = Field(
        description="Where a stopping train's head and the starting signal stand."
    )
    dwell: Dwell = Field(30_000, description="How long a train usually stops here.")
    loop: Length | None = Field(None, description="The length of a passing track centred here.")


class StretchEntry(FileModel):
    """A named stretch of the line, such as a tunnel."""

    name: Name = Field(description="Its name.")
    from_: Kilometrage = Field(alias="from", description="The kilometrage of one end.")
    to: Kilometrage | None = Field(None, description="The kilometrage of the other end.")
    length: Metres | None = Field(
        None, description="In place of `to`: how far beyond `from` it is."
    )


class ParkingEntry(StretchEntry):
    """A place where trains stand for long, with their on-board devices off."""

    trains: list[Name] | str = Field([], description="The train numbers that may park here.")


class SpeedEntry(FileModel):
    """A section with a line speed of its own."""

    from_: Kilometrage = Field(alias="from", description="The kilometrage of one end.")
    to: Kilometrage = Field(description="The kilometrage of the other end.")
    speed: Speed = Field(description="The line speed in this section.")


class SpanEntry(FileModel):
    """A length of the line."""

    from_: Kilometrage = Field(alias="from", description="The kilometrage of one end.")
    to: Kilometrage = Field(description="The kilometrage of the other end.")


class CircuitEntry(SpanEntry):
    """A section with track circuits."""

    length: Annotated[Metres, within(50, 10_000, "50 m to 10 km")] = Field(
        400, description="The longest that one circuit may be."
    )


class GradientEntry(SpanEntry):
    """A section that is not level."""

    gradient: Slope = Field(description="How it rises from `from` to `to`, such as `-12 ‰`.")


class ListFile(FileModel):
    """A list that is kept in a CSV, xlsx or GeoJSON file."""

    file: str = Field(description="The file, relative to this one.")
    columns: dict[str, str] = Field(
        default={}, description="For each key, the column that holds it."
    )
    units: dict[str, str] = Field(
        default={}, description="For each key, the unit of its bare numbers."
    )


class LineFile(FileModel):
    """A railway line with its level crossings."""

    line: Name = Field(description="The line's name.")
    from_: Kilometrage = Field(alias="from", description="Where outbound trains enter.")
    to: Kilometrage = Field(description="Where outbound trains leave.")
    tracks: Tracks = Field(description="Whether each direction has a track of its own.")
    speed: Speed = Field(description="The line speed, wherever `speeds` gives no other.")
    rules: Name = Field("japan", description="The timing rules: `japan`, `us`, or a file of yours.")
    speeds: list[SpeedEntry] | ListFile | str = Field([], description="Sections with other speeds.")
    crossings: list[CrossingEntry] | ListFile | str = Field([], description="The level crossings.")
    stations: list[StationEntry] | ListFile | str = Field([], description="The stations.")
    tunnels: list[StretchEntry] | ListFile | str = Field([], description="The tunnels.")
    yards: list[StretchEntry] | ListFile | str = Field([], description="The shunting yards.")
    parking: list[ParkingEntry] | ListFile | str = Field([], description="Long-term parking.")
    track_circuits: list[CircuitEntry] | ListFile | str = Field(
        [], description="Under central control, the sections with track circuits."
    )
    radio: list[SpanEntry] | ListFile | str = Field(
        [], description="Under central control, where radio reaches. Left out, everywhere."
    )
    gradients: list[GradientEntry] | ListFile | str = Field([], description="The gradients.")
