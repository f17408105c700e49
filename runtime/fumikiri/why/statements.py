"""Statements, run one by one so that each value keeps its causes.

Each condition on the way to a statement is a guard of what that writes. A condition that could have
jumped away stays a guard of all that follows, as far as the jump would have gone.
"""

from collections.abc import Sequence
from typing import NamedTuple

from fumikiri.engine.records import DUE
from fumikiri.program import statements as model
from fumikiri.program.model import Assignment, Section, Unit, UnitKind
from fumikiri.program.statements import Body, Way
from fumikiri.why.calls import Calls
from fumikiri.why.effects import Effect, effects_in, effects_of, jumps_from, only_value_of
from fumikiri.why.facts import Fact, Kind, Signal, Site
from fumikiri.why.loops import Passes, passes_of
from fumikiri.why.skipping import Skipped


class _Leaving(NamedTuple):
    """A jump that is under way."""

    way: Way
    fact: Fact


class Statements:
    """It follows `engine/lowering/statements.py`."""

    def __init__(self, values: Calls) -> None:
        self._values, self._run = values, values.run

    def run(self, unit: Unit) -> None:
        """Start the temporaries of the unit in scope, and run its statements."""
        run = self._run
        for variable in unit.variables:
            is_own = variable.section in (Section.LOCAL, Section.OUTPUT)
            is_fresh = unit.kind is UnitKind.FUNCTION and not variable.is_global
            if is_own and (variable.temporary or is_fresh) and not isinstance(variable.type, Unit):
                run.start_afresh(variable)
        with run.guarded_by(()):
            self._body(unit.statements)

    def _body(self, body: Body) -> _Leaving | None:
        for number, statement in enumerate(body):
            if leaving := self._statement(statement):
                rest = body[number + 1 :]
                self._skipped(effects_in(rest), leaving.fact).note()
                return leaving
        return None

    def _statement(self, statement: model.Statement) -> _Leaving | None:
        run, values, site = self._run, self._values, self._run.site(statement)
        run.memory.count(1)
        match statement:
            case Assignment():
                target = values.locate(statement.target, site)
                given = values.scalars(statement.value, site)
                run.store(target, given, Kind.ASSIGNMENT, site, only_value_of(statement))
            case model.Invocation():
                self._invocation(statement, site)
            case model.Evaluation():
                values.call(statement.call, site)
            case model.Jump(way=way):
                return _Leaving(way, run.guard_signal(run.scope.depth).fact(Kind.JUMP, site))
            case _:
                outer, leaving = run.guards, self._compound(statement, site)
                if not jumps_from((statement,)):
                    run.guards = outer
                return leaving
        return None

    def _compound(
        self, statement: model.If | model.Case | model.Loop, site: Site
    ) -> _Leaving | None:
        if isinstance(statement, model.If):
            return self._if(statement)
        if isinstance(statement, model.Case):
            return self._case(statement, site)
        return self._loop(statement, passes_of(statement, self._values))

    def _invocation(self, call: model.Invocation, site: Site) -> None:
        values = self._values
        if call.interval_ms and not self._comes_due(call, call.interval_ms):
            Skipped(values, effects_of(call), Kind.NOT_DUE, Signal(False)).note()
            return
        callee = values.locate(call.instance, site)
        given = {e.variable: values.argument(e.variable, e.value, site) for e in call.arguments}
        values.invoke(callee, given, call.results, site)

    def _comes_due(self, call: model.Invocation, interval_ms: int) -> bool:
        memory, now_ms = self._run.memory, self._run.now_ms
        due = memory.layout[DUE + call.instance.variable.name]
        if now_ms < int(due.read(memory.image)):
            return False
        due.write(memory.image, now_ms + interval_ms - now_ms % interval_ms)
        return True

    def _if(self, statement: model.If) -> _Leaving | None:
        run, body, skipped = self._run, statement.otherwise, []
        for number, branch in enumerate(statement.branches):
            site = run.site(branch)
            test = self._values.value(branch.condition, site).fact(Kind.CONDITION, site)
            run.guards += (test,)
            if not test.value:
                skipped.append(self._skipped(effects_in(branch.body), test))
                continue
            later = statement.branches[number + 1 :]
            effects = [e for each in later for e in (*effects_of(each), *effects_in(each.body))]
            skipped.append(self._skipped(effects + effects_in(body), test))
            body = branch.body
            break
        return self._in_place_of(skipped, body)

    def _case(self, statement: model.Case, site: Site) -> _Leaving | None:
        choice = self._values.value(statement.selector, site).fact(Kind.CASE, site)
        arm = arm_for(statement, int(choice.value))
        body = arm.body if arm else statement.otherwise
        others = (each for each in model.bodies_of(statement) if each is not body)
        skipped = self._skipped([effect for each in others for effect in effects_in(each)], choice)
        self._run.guards += (choice,)
        return self._in_place_of([skipped], body)

    def _in_place_of(self, skipped: list[Skipped], body: Body) -> _Leaving | None:
        leaving = self._body(body)
        for each in skipped:
            each.note()
        return leaving

    def _loop(self, loop: model.Loop, passes: Passes) -> _Leaving | None:
        run, outer, leaving = self._run, self._run.guards, None
        can_leave, count = bool(jumps_from(loop.body) - {Way.CONTINUE}), 0
        run.open_loops += 1
        step = passes.after(None)
        while step.value:
            count += 1
            run.count_pass()
            run.guards = (*outer, step)
            leaving = self._body(loop.body)
            if leaving and leaving.way is not Way.CONTINUE:
                step = leaving.fact
                break
            passes.needs, leaving = run.guards[len(outer) + 1 :] if can_leave else (), None
            run.guards = (*outer, step, *passes.needs)
            step = passes.after(step)
        run.guards = (*outer, step)
        run.open_loops -= 1
        # A loop that always makes the same passes is no reason why it made no more.
        effects = effects_in((loop,)) if leaving or not (count and step.is_fixed) else []
        rest = Skipped(
            self._values, effects, Kind.ENDED if count else Kind.SKIPPED, Signal.of(step)
        )
        passes.end()
        rest.note()
        return leaving if leaving and leaving.way is Way.RETURN else None

    def _skipped(self, effects: Sequence[Effect], why: Fact) -> Skipped:
        return Skipped(self._values, effects, Kind.SKIPPED, Signal.of(why))


def arm_for(case: model.Case, value: int) -> model.Arm | None:
    """The arm that a value chooses, or None for ELSE."""
    return next((e for e in case.arms if any(a <= value <= b for a, b in e.labels)), None)
