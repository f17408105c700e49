"""What a diagram shows, before anything has a place.

An `address` tells the editor where a thing is written, such as `rungs/2/when/0/any/1/0`. A `number`
is the element's number in the checked program; a draft has none.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import TypeAlias

from fumikiri.ladder.drawing.labels import Label, Run
from fumikiri.program.model import Drive, Sense


@dataclass(frozen=True, slots=True)
class Symbol:
    """Anything on a rung."""

    address: str
    number: int | None


@dataclass(frozen=True, slots=True)
class ContactSymbol(Symbol):
    """A contact, on one variable or on a whole expression."""

    sense: Sense
    label: Label


@dataclass(frozen=True, slots=True)
class ParallelSymbol(Symbol):
    """Branches."""

    branches: tuple[Chain, ...]


@dataclass(frozen=True, slots=True)
class Chain:
    """Symbols in series."""

    address: str
    symbols: tuple[ContactSymbol | ParallelSymbol | BlockSymbol, ...]


@dataclass(frozen=True, slots=True)
class PinSymbol:
    """A block's pin, and the expression or series that the call gives it, if any."""

    name: Run
    feed: Label | Chain | None = None


@dataclass(frozen=True, slots=True)
class BlockSymbol(Symbol):
    """A call. `power_in` and `power_out` lie on the rung's wire, and the other pins below it."""

    instance: Run
    block: str
    power_in: PinSymbol | None
    power_out: PinSymbol | None
    inputs: tuple[PinSymbol, ...]
    outputs: tuple[PinSymbol, ...]


@dataclass(frozen=True, slots=True)
class CoilSymbol(Symbol):
    """A coil."""

    drive: Drive
    label: Label


@dataclass(frozen=True, slots=True)
class AssignmentSymbol(Symbol):
    """`target := value`."""

    label: Label


ActionSymbol: TypeAlias = CoilSymbol | AssignmentSymbol


@dataclass(frozen=True, slots=True)
class RungSymbol:
    """A rung. `index` counts from 0."""

    index: int
    name: str
    doc: str
    when: Chain
    then: tuple[ActionSymbol, ...]


@dataclass(frozen=True, slots=True)
class PropertySymbol:
    """An `always` entry. `index` counts from 0."""

    index: int
    name: str
    holds: Label


@dataclass(frozen=True, slots=True)
class Diagram:
    """One `program`, `block` or `function`. Structured Text has only its numbered `lines`."""

    kind: str
    name: str
    doc: str
    rungs: tuple[RungSymbol, ...]
    always: tuple[PropertySymbol, ...]
    lines: tuple[tuple[int, str], ...] = ()
