"""One case of a campaign."""

import hashlib
from dataclasses import dataclass, replace
from enum import StrEnum
from pathlib import Path

from fumikiri.engine.compiler import CompiledProgram
from fumikiri.railway.line import Direction, Fallback, Line
from fumikiri.sim.scenario import Action, Fault, Override, Scenario, Train

NO_FAULT = "no-fault"

_LONGEST_NAME = 200


class Group(StrEnum):
    """The kinds of case, which are judged apart."""

    NO_FAULT = "no_fault"
    SINGLE = "single"
    PAIR = "pair"
    HANDLING = "handling"


@dataclass(frozen=True, eq=False)
class Setting:
    """What the cases of one crossing, direction and pattern of traffic share."""

    line: Line
    crossing: str
    direction: Direction
    traffic: str
    trains: tuple[Train, ...]
    duration_ms: int
    is_central: bool


@dataclass(frozen=True, slots=True)
class Trouble:
    """All that is done to the line in a case."""

    faults: tuple[Fault, ...] = ()
    actions: tuple[Action, ...] = ()
    overrides: tuple[Override, ...] = ()

    def __add__(self, other: "Trouble") -> "Trouble":
        return Trouble(
            self.faults + other.faults,
            self.actions + other.actions,
            self.overrides + other.overrides,
        )


@dataclass(frozen=True, slots=True, eq=False)
class Case:
    """`check` is the row of the FMEA, or the gate of the fault tree, that it comes from."""

    setting: Setting
    group: Group
    check: str
    what: str
    trouble: Trouble
    fallback: Fallback = Fallback.TIMED

    @property
    def name(self) -> str:
        """All that tells it from the other cases, in words."""
        setting = self.setting
        return f"{setting.crossing} {setting.direction}, {setting.traffic}: {self.what}"

    @property
    def id(self) -> str:
        """A short name, which is the same in every run."""
        return hashlib.sha256(f"{self.check} {self.name}".encode()).hexdigest()[:12]

    @property
    def scenario(self) -> Scenario:
        """The case on the networked logic."""
        setting, trouble = self.setting, self.trouble
        return Scenario(
            name=self.name[:_LONGEST_NAME],
            line=setting.line,
            duration_ms=setting.duration_ms,
            trains=setting.trains,
            faults=trouble.faults,
            actions=trouble.actions,
            fallback=self.fallback,
            overrides=trouble.overrides,
            is_central=setting.is_central,
        )


def with_logic(scenario: Scenario, logic: Path | CompiledProgram) -> Scenario:
    """A scenario with the logic under test, which is not for a centre's autonomous crossings."""
    names: list[str | None] = [None]
    if scenario.is_central:
        names = [each.name for each in scenario.line.crossings if not each.autonomous]
    return replace(scenario, overrides=(*(Override(n, logic) for n in names), *scenario.overrides))
