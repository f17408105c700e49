"""What one scan worked out, each value with the values that decided it.

A fact's causes are enough: with them held, it is the same whatever else changes. So a closed series
names all its contacts and an open one names one, and for branches it is the other way round.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from enum import StrEnum
from typing import NamedTuple

from fumikiri.engine.layout import Instance
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Element, Section

MAX_SPARES = 8
FAULT = "_System.Fault"


class Kind(StrEnum):
    """What gave a fact its value."""

    CARRIED = "carried"
    """Nothing in this scan: the variable had it when the scan began."""
    COIL = "coil"
    INVERTED_COIL = "inverted_coil"
    SET = "set"
    RESET = "reset"
    ASSIGNMENT = "assignment"
    PIN = "pin"
    TIMER = "timer"
    COUNTER = "counter"
    TRIGGER = "trigger"
    LATCH = "latch"
    FAULT = "fault"
    CONTACT = "contact"
    """A contact on one variable, which is its only cause."""
    TEST = "test"
    """A contact on an expression."""
    EDGE = "edge"
    UNPOWERED = "unpowered"
    """An action that would have changed the variable, had it had power."""
    ELSEWHERE = "elsewhere"
    """An action whose index pointed to another item."""
    CONDITION = "condition"
    """The test of an IF, an ELSIF, a WHILE, an UNTIL or an EN."""
    CASE = "case"
    LOOP = "loop"
    """One pass of a FOR or a REPEAT, or with FALSE its end."""
    LOOP_COUNTER = "loop_counter"
    JUMP = "jump"
    OUTPUT = "output"
    """A call passed it on with `=>`."""
    AFRESH = "afresh"
    """A temporary, or a function's variable, as each call starts it."""
    BITS = "bits"
    """A whole number of which single bits were written."""
    SKIPPED = "skipped"
    """A statement that would have changed the variable, had it run."""
    ENDED = "ended"
    """The same, had its loop made another pass."""
    NOT_DUE = "not_due"
    """The same, had its task been due."""
    STOPPED = "stopped"
    """An endless loop has stopped the logic, and left the variable so."""


IDLE = frozenset((Kind.UNPOWERED, Kind.ELSEWHERE, Kind.SKIPPED, Kind.ENDED, Kind.NOT_DUE))
"""The kinds that say why something did not write."""


class Site(NamedTuple):
    """An element or a statement, in one instance of its block or in a function.

    `callee` names the block or function whose pin it writes or reads.
    """

    instance: Instance
    element: Element
    in_loop: bool = False
    callee: str = ""


@dataclass(slots=True, eq=False)
class Fact:
    """A variable's value at one point of a scan, or the state of a contact or an action.

    `spares` would have done in place of some of the causes. `figures` are a standard block's
    outputs and preset, or a loop's counter. A fact `is_fixed` if only constants and parameters
    decide it. `serial` tells one write of a scan from another.
    """

    kind: Kind
    value: Value
    slot: Slot | None = None
    site: Site | None = None
    causes: tuple["Fact", ...] = ()
    spares: tuple["Fact", ...] = ()
    figures: tuple[tuple[Slot, Value], ...] = ()
    is_fixed: bool = False
    serial: int = 0

    @property
    def seen_through(self) -> "Fact":
        """For a contact on one variable, that variable. Otherwise the fact itself."""
        return self.causes[0] if self.kind is Kind.CONTACT else self

    @property
    def is_remembered(self) -> bool:
        """Whether it is, or is a contact on, what the logic kept from an earlier scan."""
        fact = self.seen_through
        is_kept = fact.kind is Kind.CARRIED and not fact.is_fixed
        return is_kept and fact.slot is not None and not comes_from_outside(fact.slot)


class Signal(NamedTuple):
    """The power on a wire, or the value of an expression."""

    value: Value
    causes: tuple[Fact, ...] = ()
    spares: tuple[Fact, ...] = ()

    @classmethod
    def of(cls, fact: Fact) -> "Signal":
        """The value of one fact."""
        return cls(fact.value, (fact,))

    def negated(self) -> "Signal":
        """NOT."""
        return Signal(not self.value, self.causes, self.spares)

    def fact(self, kind: Kind, site: Site | None, slot: Slot | None = None) -> Fact:
        """The same, as what an element did."""
        is_fixed = all(cause.is_fixed for cause in self.causes)
        return Fact(kind, self.value, slot, site, self.causes, self.spares, is_fixed=is_fixed)


RAIL = Signal(True)


def comes_from_outside(slot: Slot) -> bool:
    """Whether the field, the firmware or a command gives it, and not the logic's memory."""
    return slot.command or slot.section in (Section.INPUT, Section.SYSTEM)


def in_series(signals: Sequence[Signal]) -> Signal:
    """AND."""
    off = [signal for signal in signals if not signal.value]
    return _any_one_of(off) if off else together(True, signals)


def in_parallel(signals: Sequence[Signal]) -> Signal:
    """OR."""
    on = [signal for signal in signals if signal.value]
    return _any_one_of(on) if on else together(False, signals)


def together(value: Value, signals: Sequence[Signal]) -> Signal:
    """A value that needs all of `signals`."""
    signals = [signal for signal in signals if signal.causes]
    if len(signals) < 2:
        return Signal(value, signals[0].causes, signals[0].spares) if signals else Signal(value)
    spares = [signal.spares for signal in signals if signal.spares]
    causes = _once_each([signal.causes for signal in signals])
    return Signal(value, causes, _once_each(spares)[:MAX_SPARES] if spares else ())


def _any_one_of(signals: Sequence[Signal]) -> Signal:
    """The first; but a stop button that is pressed says more than a seal-in that has dropped."""
    if len(signals) == 1:
        return signals[0]
    chosen = min(signals, key=lambda signal: any(cause.is_remembered for cause in signal.causes))
    others = (signal.causes + signal.spares for signal in signals if signal is not chosen)
    return Signal(chosen.value, chosen.causes, _once_each((chosen.spares, *others))[:MAX_SPARES])


def _once_each(groups: Iterable[tuple[Fact, ...]]) -> tuple[Fact, ...]:
    return tuple({fact: None for group in groups for fact in group})
