"""What each standard block does in one call, written once for both back ends."""

from collections.abc import Callable
from dataclasses import dataclass

from fumikiri.engine.steps import (
    FALSE,
    TRUE,
    Constant,
    Load,
    StepWriter,
    Term,
    all_of,
    any_of,
    apply,
    negated,
)
from fumikiri.program.datatypes import TIME
from fumikiri.program.model import Operator

_NO_TIME = Constant(0, TIME)


@dataclass(frozen=True)
class BlockCall:
    """One call: `pin` finds the instance's pins and memories; `wake_in` asks for a later scan."""

    out: StepWriter
    pin: Callable[[str], Load]
    now: Load
    wake_in: Callable[[Term], None]

    def set(self, name: str, value: Term) -> None:
        """Write one of the instance's pins or memories."""
        self.out.store(self.pin(name), value)


def edge(out: StepWriter, signal: Term, memory: Load, *, rising: bool) -> Term:
    """Whether `signal` has changed in one direction since this same step last ran."""
    level = out.hold(signal)
    changed = all_of(level, negated(memory)) if rising else all_of(negated(level), memory)
    seen = out.let(changed)
    out.store(memory, level)
    return seen


def _rose(call: BlockCall, pin: str) -> Term:
    return edge(call.out, call.pin(pin), call.pin(f"#rise {pin}"), rising=True)


def _keep_time(call: BlockCall, q_when_done: Constant) -> None:
    """Start the timer if it is not running, and stop it once its preset has passed."""
    out = call.out
    with out.when(negated(call.pin("#Timing"))):
        call.set("#Start", call.now)
        call.set("#Timing", TRUE)
    elapsed = out.let(apply(Operator.SUBTRACT, call.now, call.pin("#Start")))
    with out.when(apply(Operator.GREATER_OR_EQUAL, elapsed, call.pin("PT"))):
        call.set("ET", apply(Operator.MAX, call.pin("PT"), _NO_TIME))
        call.set("Q", q_when_done)
        call.set("#Timing", FALSE)
    with out.otherwise():
        call.set("ET", elapsed)
        call.wake_in(apply(Operator.SUBTRACT, call.pin("PT"), elapsed))


def _reset_timer(call: BlockCall, q: Constant) -> None:
    call.set("Q", q)
    call.set("ET", _NO_TIME)
    call.set("#Timing", FALSE)


def _on_delay(call: BlockCall) -> None:
    with call.out.when(negated(call.pin("IN"))):
        _reset_timer(call, FALSE)
    with call.out.otherwise(), call.out.when(negated(call.pin("Q"))):
        _keep_time(call, TRUE)


def _off_delay(call: BlockCall) -> None:
    with call.out.when(call.pin("IN")):
        _reset_timer(call, TRUE)
    with call.out.otherwise(), call.out.when(call.pin("Q")):
        _keep_time(call, FALSE)


def _pulse(call: BlockCall) -> None:
    with call.out.when(any_of(_rose(call, "IN"), call.pin("Q"))):
        call.set("Q", TRUE)
        _keep_time(call, FALSE)
    with call.out.when(negated(any_of(call.pin("Q"), call.pin("IN")))):
        call.set("ET", _NO_TIME)


def _count(call: BlockCall, when: Term, step: Operator) -> None:
    count = call.pin("CV")
    limit = Constant(count.type.maximum if step is Operator.ADD else count.type.minimum, count.type)
    with call.out.when(all_of(when, apply(Operator.NOT_EQUAL, count, limit))):
        call.set("CV", apply(step, count, Constant(1, count.type)))


def _zero(call: BlockCall) -> Constant:
    return Constant(0, call.pin("CV").type)


def _override_count(call: BlockCall, pin: str, value: Term) -> None:
    with call.out.when(call.pin(pin)):
        call.set("CV", value)


def _up_counter(call: BlockCall) -> None:
    _count(call, _rose(call, "CU"), Operator.ADD)
    _override_count(call, "R", _zero(call))
    call.set("Q", apply(Operator.GREATER_OR_EQUAL, call.pin("CV"), call.pin("PV")))


def _down_counter(call: BlockCall) -> None:
    _count(call, _rose(call, "CD"), Operator.SUBTRACT)
    _override_count(call, "LD", call.pin("PV"))
    call.set("Q", apply(Operator.LESS_OR_EQUAL, call.pin("CV"), _zero(call)))


def _up_down_counter(call: BlockCall) -> None:
    up, down = _rose(call, "CU"), _rose(call, "CD")
    _count(call, all_of(up, negated(down)), Operator.ADD)
    _count(call, all_of(down, negated(up)), Operator.SUBTRACT)
    _override_count(call, "LD", call.pin("PV"))
    _override_count(call, "R", _zero(call))
    call.set("QU", apply(Operator.GREATER_OR_EQUAL, call.pin("CV"), call.pin("PV")))
    call.set("QD", apply(Operator.LESS_OR_EQUAL, call.pin("CV"), _zero(call)))


def _rising_trigger(call: BlockCall) -> None:
    call.set("Q", _rose(call, "CLK"))


def _falling_trigger(call: BlockCall) -> None:
    call.set("Q", edge(call.out, call.pin("CLK"), call.pin("#fall CLK"), rising=False))


def _set_wins(call: BlockCall) -> None:
    call.set("Q1", any_of(call.pin("S1"), all_of(call.pin("Q1"), negated(call.pin("R")))))


def _reset_wins(call: BlockCall) -> None:
    call.set("Q1", all_of(negated(call.pin("R1")), any_of(call.pin("S"), call.pin("Q1"))))


BEHAVIOURS: dict[str, Callable[[BlockCall], None]] = {
    "TON": _on_delay,
    "TOF": _off_delay,
    "TP": _pulse,
    "CTU": _up_counter,
    "CTD": _down_counter,
    "CTUD": _up_down_counter,
    "R_TRIG": _rising_trigger,
    "F_TRIG": _falling_trigger,
    "SR": _set_wins,
    "RS": _reset_wins,
}
