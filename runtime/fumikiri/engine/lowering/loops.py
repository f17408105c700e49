"""FOR, WHILE and REPEAT as steps."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from fumikiri.engine import steps
from fumikiri.engine.findings import ScanCode
from fumikiri.engine.lowering.calls import CallLowering
from fumikiri.engine.lowering.counters import is_steady, range_of_counter, runs_to_its_end
from fumikiri.engine.lowering.operators import lint
from fumikiri.engine.lowering.owners import Site
from fumikiri.engine.lowering.passes import PassCounter
from fumikiri.engine.steps import (
    FALSE,
    Constant,
    Jump,
    Load,
    Term,
    any_of,
    apply,
    converted,
    negated,
)
from fumikiri.program.datatypes import LINT, Elementary
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.model import Operator
from fumikiri.program.statements import For


class LoopLowering:
    """Lowers one loop. `body` lowers its statements, and a test lowers its condition."""

    def __init__(
        self, values: CallLowering, passes: PassCounter, site: Site, body: Callable[[], None]
    ) -> None:
        self._values = values
        self._out = values.out
        self._passes = passes
        self._site = site
        self._body = body

    def run_while(self, test: Callable[[], Term]) -> None:
        """WHILE."""
        with self._passes.watching(self._site), self._loop():
            self._exit_if(negated(test()))
            self._passes.count()
            self._body()

    def run_until(self, test: Callable[[], Term]) -> None:
        """REPEAT."""
        with self._passes.watching(self._site), self._loop() as loop:
            self._passes.count()
            self._body()
            with self._out.into(loop.onward):
                self._exit_if(test())

    def run_for(self, statement: For) -> None:
        """FOR. It counts in LINT where it can, so that a loop up to the end of its type ends."""
        out, values, kind = self._out, self._values, statement.counter.type
        assert isinstance(kind, Elementary)
        place = values.locate(statement.counter, self._site, ScanCode.WRITE_OUT_OF_RANGE).place
        counter = Load(place, kind)
        first, last, step = (
            out.hold(values.term(each, self._site))
            for each in (statement.first, statement.last, statement.step)
        )
        if (known := constant_value(statement.step)) is not None:
            step = lint(int(known))
        out.store(counter, first)
        with out.when(negated(_is_past(first, last, step))), self._passes.watching(self._site):
            if is_steady(statement):
                self._count_aside(statement, counter, (first, last, step))
            else:
                with self._loop() as loop:
                    self._passes.count()
                    self._body()
                    with out.into(loop.onward):
                        self._advance(statement, counter, last, step)

    def _count_aside(self, statement: For, counter: Load, limits: tuple[Term, Term, Term]) -> None:
        """Count the passes from 0 in working memory, which is the form that LLVM knows best."""
        out, values, variable = self._out, self._values, statement.counter.variable
        first, last, step = limits
        start, end = (out.let(converted(each, LINT)) for each in (first, last))
        further = apply(Operator.DIVIDE, apply(Operator.SUBTRACT, end, start), step)
        total = out.let(apply(Operator.ADD, further, lint(1)))
        done, copy = values.context.cell(LINT), values.context.cell(LINT)

        def count_after(passes: Term) -> Term:
            return apply(Operator.ADD, start, apply(Operator.MULTIPLY, passes, step))

        is_sure = runs_to_its_end(statement.body)
        if is_sure:
            self._passes.count(total)
        out.store(done, lint(0))
        values.ranges[variable] = range_of_counter(statement, values.ranges)
        values.copies[variable] = converted(copy, counter.type)
        with self._loop() as loop:
            out.store(copy, count_after(done))
            if not is_sure:
                out.store(counter, values.copies[variable])
                self._passes.count()
            self._body()
            with out.into(loop.onward):
                out.store(done, apply(Operator.ADD, done, lint(1)))
                self._exit_if(apply(Operator.GREATER_OR_EQUAL, done, total))
        del values.ranges[variable], values.copies[variable]
        # The counter of a subrange stays inside it.
        reached = copy if statement.counter.bounds else count_after(done)
        out.store(counter, converted(reached, counter.type))

    def _advance(self, statement: For, counter: Load, last: Term, step: Term) -> None:
        out, kind = self._out, counter.type
        wide = LINT if kind.bits < LINT.bits else kind
        before = out.let(converted(counter, wide))
        after = out.let(apply(Operator.ADD, before, converted(step, wide)))
        wrapped = _is_past(before, after, step)
        is_over = any_of(_is_past(after, converted(last, wide), step), wrapped)
        self._exit_if(is_over if statement.counter.bounds else FALSE)
        out.store(counter, converted(after, kind))
        self._exit_if(FALSE if statement.counter.bounds else is_over)

    @contextmanager
    def _loop(self) -> Iterator[steps.Loop]:
        loop = steps.Loop([], [], self._site.position)
        self._out.add(loop)
        with self._out.into(loop.body):
            yield loop

    def _exit_if(self, condition: Term) -> None:
        if condition is not FALSE:
            with self._out.when(condition):
                self._out.add(Jump.EXIT)


def _is_past(value: Term, end: Term, step: Term) -> Term:
    above, below = (apply(test, value, end) for test in (Operator.GREATER, Operator.LESS))
    if isinstance(step, Constant):
        return above if int(step.value) > 0 else below
    return apply(Operator.SEL, apply(Operator.LESS, step, lint(0)), above, below)
