"""The campaign file, the fault tree and the FMEA, as users write them."""

from enum import StrEnum
from typing import Literal

from pydantic import Field

from fumikiri.files.models import FileModel
from fumikiri.railway.line import Fallback
from fumikiri.railway.quantities import Dwell, Length, Name, ShortTime
from fumikiri.sim.scenario import ActionKind, FaultKind, TrainClass
from fumikiri.sim.scenario_file import Span


class Stage(StrEnum):
    """The phases of IEC 62278's life cycle."""

    CONCEPT = "concept"
    DEFINITION = "system definition"
    RISK_ANALYSIS = "risk analysis"
    REQUIREMENTS = "system requirements"
    APPORTIONMENT = "apportionment"
    DESIGN = "design and implementation"
    MANUFACTURE = "manufacture"
    INSTALLATION = "installation"
    VALIDATION = "system validation"
    ACCEPTANCE = "system acceptance"
    OPERATION = "operation and maintenance"
    MONITORING = "performance monitoring"
    MODIFICATION = "modification and retrofit"
    DECOMMISSIONING = "decommissioning"


class Control(StrEnum):
    """What authorizes trains."""

    LOCAL = "local"
    UTCS = "utcs"


class Need(StrEnum):
    """Something that only some crossings have."""

    SINGLE_TRACK = "single_track"
    DOUBLE_TRACK = "double_track"
    STATION = "station"
    LOOP = "loop"


class Place(StrEnum):
    """A place that a train passes, as seen from the crossing under test."""

    ENTRY = "entry"
    WITNESS = "witness"
    START = "start"
    APPROACH = "approach"
    ROAD = "road"
    END = "end"


class Device(StrEnum):
    """What a fault is on. A detector is named for the direction of the first train."""

    START = "start"
    END = "end"
    OPPOSITE_START = "opposite_start"
    OPPOSITE_END = "opposite_end"
    CROSSING = "crossing"
    TRAIN = "train"
    POINTS = "points"
    CENTRE = "centre"
    NETWORK = "network"


class Neighbour(StrEnum):
    """A crossing, as seen from the one under test. In the order that a train meets them."""

    SECOND_UPSTREAM = "second_upstream"
    UPSTREAM = "upstream"
    HERE = "here"
    DOWNSTREAM = "downstream"
    SECOND_DOWNSTREAM = "second_downstream"

    @property
    def offset(self) -> int:
        """How many crossings further on it lies."""
        order = list(Neighbour)
        return order.index(self) - order.index(Neighbour.HERE)


class Step(FileModel):
    """One thing that goes wrong or is done: a fault, an action, swapped wires or a parameter."""

    fault: FaultKind | None = Field(None, description="A fault, as in a scenario.")
    on: Device = Field(Device.CROSSING, description="What the fault is on.")
    action: ActionKind | None = Field(None, description="An action, as in a scenario.")
    variable: Name | None = Field(None, description="What to force or release.")
    value: Name | None = Field(None, description="The value to force.")
    swap: list[Name] | None = Field(None, min_length=2, max_length=2, description="Two wires.")
    param: Name | None = Field(None, description="A planned time that is set wrongly.")
    times: float | None = Field(None, ge=0, le=1000, description="What that is multiplied by.")
    when: Literal["moment", "start"] = Field("moment", description="At each moment, or at first.")
    later: Dwell = Field(0, description="How long after that.")
    for_: Span | None = Field(None, alias="for", description="Left out, the row decides.")


class Mode(FileModel):
    """A row of the FMEA."""

    id: Name = Field(description="Its name in the fault tree and the report.")
    mode: Name = Field(description="What goes wrong.")
    effect: str = Field("", description="What would follow, with no defence.")
    defence: str = Field("", description="What the crossing does about it.")
    steps: list[Step] = Field(min_length=1, max_length=20, description="How to bring it about.")
    lasting: bool = Field(True, description="Whether to try it lasting to the end.")
    for_: list[Span] = Field([], alias="for", max_length=20, description="Other lengths to try.")
    needs: list[Need] = Field([], description="Where it applies.")
    traffic: list[Name] = Field([], description="The patterns to try it in. Left out, all.")
    fallback: Fallback = Field(Fallback.TIMED, description="The networked logic's fallback.")

    @property
    def lengths_ms(self) -> list[int | None]:
        """How long its faults last in each case. None is to the end."""
        return [None, *self.for_] if self.lasting else [*self.for_]


class HandlingError(Mode):
    """A row of the FMEA for something that people get wrong."""

    stage: Stage = Field(description="The phase of the life cycle in which it happens.")
    procedure: str = Field("", description="What must catch it, if the logic cannot.")


class FmeaFile(FileModel):
    """Failure modes, their effects, and how to bring each about."""

    fmea: Name = Field(description="The analysis's name.")
    faults: list[Mode] = Field([], max_length=1000, description="Single faults.")
    handling_errors: list[HandlingError] = Field(
        [], max_length=1000, description="People's errors."
    )


class Event(FileModel):
    """A node of the fault tree. It has one of `any`, `all` and `modes`."""

    event: Name = Field(description="What happens.")
    id: Name | None = Field(None, description="The name of an `all` gate in the report.")
    any: list["Event"] = Field([], description="Causes of which one is enough.")
    all: list["Event"] = Field([], description="Two leaves that are needed together.")
    modes: list[Name] = Field([], description="The rows of the FMEA that are such an event.")
    at: list[Neighbour] = Field([Neighbour.HERE], description="Under `all`, where it happens.")


class FaultTreeFile(FileModel):
    """How the hazard can come about."""

    fault_tree: Name = Field(description="The hazard.")
    any: list[Event] = Field(description="Its causes.")


class Moment(FileModel):
    """A moment in the first train's passage."""

    name: Name = Field(description="Its name.")
    place: Place = Field(description="The place that the train passes.")
    part: Literal["head", "tail"] = Field("head", description="The part that passes it.")
    before: ShortTime = Field(0, description="How long before that.")
    after: ShortTime = Field(0, description="How long after that.")


class Halt(FileModel):
    """A stop away from a station."""

    place: Literal["start", "approach", "road", "end"] = Field(description="Where the head stops.")
    for_: Dwell = Field(alias="for", description="How long it stands.")


class PatternTrain(FileModel):
    """One train of a pattern."""

    after: Dwell = Field(0, description="How far behind the first it runs, at line speed.")
    direction: Literal["same", "opposite"] = Field("same", description="Its way.")
    speed: float = Field(1, ge=0.1, le=1, description="Its share of the line speed.")
    length: Length = Field(80, description="Its length.")
    calls: bool = Field(False, description="Whether it stops at every station.")
    stop: Halt | None = Field(None, description="Where else it stops.")
    class_: TrainClass | None = Field(None, alias="class", description="What crossings are told.")


class Pattern(FileModel):
    """A pattern of traffic."""

    name: Name = Field(description="Its name.")
    needs: list[Need] = Field([], description="Where it applies.")
    trains: list[PatternTrain] = Field(min_length=1, max_length=50, description="Its trains.")


class Pairs(FileModel):
    """What pairs of faults are tried in."""

    traffic: list[Name] = Field([], description="Patterns. Left out, all.")
    moments: list[Name] = Field([], description="Moments. Left out, all.")


class CampaignFile(FileModel):
    """What a fault campaign covers."""

    campaign: Name = Field(description="The campaign's name.")
    control: Control = Field(Control.LOCAL, description="What authorizes trains.")
    fault_tree: str = Field(description="The fault tree's file, relative to this one.")
    fmea: str = Field(description="The FMEA's file, relative to this one.")
    moments: list[Moment] = Field(min_length=1, max_length=200, description="When faults start.")
    traffic: list[Pattern] = Field(min_length=1, max_length=200, description="What trains run.")
    pairs: Pairs = Field(
        Pairs(traffic=[], moments=[]), description="What pairs of faults are tried in."
    )
