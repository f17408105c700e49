"""What someone standing at the road would see. It is all that the monitor is ever told."""

from enum import StrEnum
from typing import NamedTuple, Protocol

from fumikiri.sim.scenario import Train


class GateState(StrEnum):
    """What the gates are doing."""

    UP = "up"
    FALLING = "falling"
    DOWN = "down"
    RISING = "rising"
    HALTED = "halted"


class RoadView(NamedTuple):
    """The lamps and the gates."""

    lit: bool
    gates: GateState


class RoadWatcher(Protocol):
    """Is told what happens at one road, as it happens."""

    def sees(self, time_s: float, view: RoadView) -> None:
        """The lamps or the gates have changed."""

    def train_arrives(self, time_s: float, train: Train) -> None:
        """A train's head has reached the road."""

    def train_clears(self, time_s: float, train: Train) -> None:
        """A train's tail has left the road."""
