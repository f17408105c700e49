"""Whether a loop makes another pass, and why."""

from abc import ABC, abstractmethod

from fumikiri.program import statements as model
from fumikiri.program.datatypes import LINT, Elementary
from fumikiri.why.expressions import Expressions
from fumikiri.why.facts import Fact, Kind, Signal, together


class Passes(ABC):
    """`needs` are the conditions of the last pass that could have left the loop."""

    def __init__(self, values: Expressions) -> None:
        self.needs: tuple[Fact, ...] = ()
        self._values, self._run = values, values.run

    @abstractmethod
    def after(self, last: Fact | None) -> Fact:
        """TRUE for another pass, and FALSE for the end. `last` is the pass before."""

    @abstractmethod
    def end(self) -> None:
        """The loop is over, one way or another."""


def passes_of(loop: model.Loop, values: Expressions) -> Passes:
    """Start a loop."""
    return _Counted(loop, values) if isinstance(loop, model.For) else _Tested(loop, values)


class _Tested(Passes):
    def __init__(self, loop: model.While | model.Repeat, values: Expressions) -> None:
        super().__init__(values)
        self._loop = loop

    def after(self, last: Fact | None) -> Fact:
        loop, site = self._loop, self._run.site(self._loop)
        so_far = Signal(True, (*self.needs, last) if last else ())
        if isinstance(loop, model.While):
            test = self._values.value(loop.condition, site)
            return together(test.value, (test, so_far)).fact(Kind.CONDITION, site)
        if last is None:
            return so_far.fact(Kind.LOOP, site)
        at = self._run.site(loop.until)
        until = self._values.value(loop.until.condition, at).fact(Kind.CONDITION, at)
        return together(not until.value, (Signal.of(until), so_far)).fact(Kind.LOOP, site)

    def end(self) -> None:
        """It leaves nothing behind."""


class _Counted(Passes):
    """While it runs, the counter needs only its start and its step, and a pass needs the limit."""

    def __init__(self, loop: model.For, values: Expressions) -> None:
        super().__init__(values)
        self._site = site = self._run.site(loop)._replace(in_loop=True)
        self._counter = values.locate(loop.counter, site)
        (self._slot,) = self._run.slots_at(self._counter)
        self._first, self._end, self._step = (
            values.value(each, site) for each in (loop.first, loop.last, loop.step)
        )
        assert isinstance(loop.counter.type, Elementary)
        self._kind, self._is_subrange = loop.counter.type, loop.counter.bounds is not None
        self._count = together(self._first.value, (self._first, self._step))
        self._own: Fact | None = None
        self._could_have_left = False

    def after(self, last: Fact | None) -> Fact:
        if last is None:
            value = int(self._first.value)
            is_over = self._is_past(value, int(self._end.value))
        else:
            value, is_over = self._advanced()
        if not (is_over and last and self._is_subrange):
            self._set(self._count._replace(value=value))
        self._could_have_left |= bool(self.needs)
        so_far = (*self.needs, last) if last and self._could_have_left else ()
        why = together(not is_over, (self._end, self._count, Signal(True, so_far)))
        fact = why.fact(Kind.LOOP, self._site)
        fact.figures = ((self._slot, self._slot.read(self._run.memory.image)),)
        return fact

    def end(self) -> None:
        """After the loop, the counter tells how far it got."""
        fact = self._run.memory.read(self._slot)
        why = Signal(fact.value, (fact,) if fact is not self._own else fact.causes)
        self._run.store(self._counter, [why], Kind.LOOP_COUNTER, self._site)

    def _advanced(self) -> tuple[int, bool]:
        fact = self._run.memory.read(self._slot)
        if fact is not self._own:
            self._count = together(fact.value, (Signal.of(fact), self._step))
        wide = LINT if self._kind.bits < LINT.bits else self._kind
        before = int(fact.value)
        after = wide.wrap(before + int(self._step.value))
        has_wrapped = self._kind is wide and self._is_past(before, after)
        return self._kind.wrap(after), has_wrapped or self._is_past(after, int(self._end.value))

    def _is_past(self, value: int, end: int) -> bool:
        return value < end if int(self._step.value) < 0 else value > end

    def _set(self, count: Signal) -> None:
        why = together(count.value, (count, self._counter.indexes))
        self._own = why.fact(Kind.LOOP_COUNTER, self._site, self._slot)
        self._run.memory.write(self._slot, self._own)
