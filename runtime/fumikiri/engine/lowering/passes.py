"""Counts the loop passes of a scan, and stops the logic when there are too many.

The count may run out in a short loop inside the endless one, or in a function that it calls. So the
blame goes to the innermost running loop that began while more than half of the passes were left.
"""

from collections.abc import Iterator
from contextlib import contextmanager

from fumikiri.engine.findings import overrun_diagnostic
from fumikiri.engine.layout import STOPPED
from fumikiri.engine.lowering.context import Context
from fumikiri.engine.lowering.owners import Site
from fumikiri.engine.steps import TRUE, Constant, Jump, Load, Term, any_of, apply, converted
from fumikiri.files.diagnostics import Diagnostic
from fumikiri.program.datatypes import DINT, LINT
from fumikiri.program.limits import MAX_LOOP_PASSES
from fumikiri.program.model import Operator

_NONE = Constant(0, LINT)
_ONE = Constant(1, LINT)


class PassCounter:
    """Loops are numbered from 1, as in `overruns`. If it is not `is_on`, it adds no steps."""

    def __init__(self, context: Context, *, is_on: bool) -> None:
        self.overruns: list[Diagnostic] = []
        self._context = context
        self._is_on = is_on and context.layout.find(STOPPED) is not None
        self._earlier_suspects: list[Load] = []
        if self._is_on:
            self._left = context.cell(LINT, lasting="passes")
            self._suspect = context.cell(LINT, lasting="suspect")

    def begin_scan(self) -> None:
        """Do nothing once the logic has stopped. Otherwise start the count."""
        out = self._context.out
        if self._is_on:
            with out.when(
                apply(Operator.NOT_EQUAL, self._context.slot(STOPPED), Constant(0, DINT))
            ):
                out.add(Jump.HALT)
            out.store(self._left, Constant(MAX_LOOP_PASSES, LINT))
            out.store(self._suspect, _NONE)

    @contextmanager
    def watching(self, site: Site) -> Iterator[None]:
        """A loop is lowered inside."""
        if not self._is_on:
            yield
            return
        out, earlier = self._context.out, self._context.cell(LINT)
        self.overruns.append(overrun_diagnostic(site.position, site.owner.path))
        is_early = apply(Operator.GREATER, self._left, Constant(MAX_LOOP_PASSES // 2, LINT))
        is_suspect = any_of(is_early, apply(Operator.EQUAL, self._suspect, _NONE))
        out.store(earlier, self._suspect)
        own = Constant(len(self.overruns), LINT)
        out.store(self._suspect, apply(Operator.SEL, is_suspect, self._suspect, own))
        self._earlier_suspects.append(earlier)
        yield
        out.store(self._suspect, self._earlier_suspects.pop())

    def leave_all_loops(self) -> None:
        """A RETURN follows."""
        for earlier in self._earlier_suspects[:1]:
            self._context.out.store(self._suspect, earlier)

    def count(self, passes: Term = _ONE) -> None:
        """So many passes of the innermost loop are sure to follow."""
        context, out = self._context, self._context.out
        if self._is_on:
            out.store(self._left, apply(Operator.SUBTRACT, self._left, passes))
            with out.when(apply(Operator.LESS, self._left, _NONE)):
                out.store(context.slot(STOPPED), converted(self._suspect, DINT))
                out.store(context.slot("_System.Fault"), TRUE)
                out.add(Jump.HALT)
