"""Calls of blocks and functions in a traced scan, whichever language they are in."""

from collections.abc import Callable, Container, Sequence

from fumikiri.engine.layout import Instance
from fumikiri.program.model import (
    Expression,
    FunctionCall,
    InstanceReference,
    Reference,
    Result,
    Section,
    Unit,
    Variable,
)
from fumikiri.why.blocks import run_standard_block
from fumikiri.why.effects import effects_of
from fumikiri.why.expressions import Expressions
from fumikiri.why.facts import Kind, Signal, Site, together
from fumikiri.why.locations import Location
from fumikiri.why.run import Run, Scope
from fumikiri.why.skipping import Skipped

Passed = list[Signal] | Location
"""The scalars for an input, or the variable that is lent to a VAR_IN_OUT."""
Given = dict[Variable, Passed]


class Calls(Expressions):
    """`run_body` runs the rungs or the statements of the unit in scope."""

    def __init__(self, run: Run, run_body: Callable[[], None]) -> None:
        super().__init__(run)
        self._run_body = run_body
        self._instances = {each.path: each for each in run.memory.layout.instances}

    def argument(self, pin: Variable, value: Expression | InstanceReference, site: Site) -> Passed:
        """Work out what a call passes to a pin."""
        if pin.section is Section.IN_OUT or isinstance(value, InstanceReference):
            assert isinstance(value, Reference | InstanceReference)
            return self.locate(value, site)
        return self.scalars(value, site)

    def invoke(
        self,
        callee: Location,
        given: Given,
        results: Sequence[Result],
        site: Site,
        wired: Container[str] | None = None,
    ) -> Signal:
        """Run an instance, unless an index is out of range. Returns whether it ran."""
        run, lent = self.run, _lent_in(given)
        picked = together(True, [each.indexes for each in (callee, *lent.values())])
        if callee.name is None or any(each.name is None for each in lent.values()):
            self._left_out(picked, site).note()
            return picked.negated()
        assert isinstance(callee.type, Unit)
        instance = self._instances.get(callee.name) or Instance(callee.name, callee.type, 0, 0)
        others = self._left_out(callee.indexes, site) if callee.could_be_elsewhere else None
        site = site._replace(callee=instance.unit.name)
        with run.guarded_by(picked.causes):
            with run.inside(Scope(instance, lent, len(run.guards))):
                self._give(given, site)
                if instance.unit.behaviour:
                    run_standard_block(run, site, wired)
                else:
                    self._run_body()
                outputs = self._outputs(results, site)
            self._pass_on(results, outputs, site)
        if others:
            others.note()
        return picked

    def call(self, call: FunctionCall, site: Site) -> list[Signal]:
        """Run a function. Returns the scalars of its value."""
        run, function = self.run, call.function
        given = {e.variable: self.argument(e.variable, e.value, site) for e in call.arguments}
        lent = _lent_in(given)
        picked = together(True, [each.indexes for each in lent.values()])
        if any(each.name is None for each in lent.values()):
            self._left_out(picked, site).note()
            return self.read(Location(None, (), call.type, picked))
        site, frame = (
            site._replace(callee=function.name),
            Instance(f"{function.name}()", function, 0, 0),
        )
        with run.guarded_by(picked.causes):
            with run.inside(Scope(frame, lent, len(run.guards))):
                self._give(given, site)
                for variable in function.section(Section.INPUT) + function.section(Section.PARAM):
                    if variable not in given:
                        run.start_afresh(variable)
                self._run_body()
                value = self.read(run.location_of(function.result)) if function.result else []
                outputs = self._outputs(call.results, site)
            if function.is_standard:
                # Its code is no part of the user's program, so only its arguments are causes.
                inputs = [
                    e for passed in given.values() if isinstance(passed, list) for e in passed
                ]
                value, *outputs = (
                    [together(each.value, inputs) for each in part] for part in (value, *outputs)
                )
            self._pass_on(call.results, outputs, site)
        return [together(each.value, (each, picked)) for each in value]

    def _give(self, given: Given, site: Site) -> None:
        for pin, passed in given.items():
            if isinstance(passed, list):
                self.run.store(self.run.location_of(pin), passed, Kind.PIN, site)

    def _outputs(self, results: Sequence[Result], site: Site) -> list[list[Signal]]:
        return [self.scalars(result.value, site) for result in results]

    def _pass_on(self, results: Sequence[Result], outputs: list[list[Signal]], site: Site) -> None:
        for result, values in zip(results, outputs, strict=True):
            self.run.store(self.locate(result.target, site), values, Kind.OUTPUT, site)

    def _left_out(self, indexes: Signal, site: Site) -> Skipped:
        """What a call would have done with other indexes."""
        return Skipped(self, effects_of(site.element), Kind.ELSEWHERE, indexes)


def _lent_in(given: Given) -> dict[Variable, Location]:
    return {pin: passed for pin, passed in given.items() if isinstance(passed, Location)}
