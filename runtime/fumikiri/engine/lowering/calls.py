"""Calls of functions and of packed instances. Each unit that is called becomes one routine.

A block's routine is given the places of its instance's records, and then those of what it is lent.
A function's is given a place for each pin, which its caller provides.
"""

from collections import deque
from collections.abc import Iterable, Sequence
from dataclasses import replace

from fumikiri.engine import steps
from fumikiri.engine.findings import ScanCode
from fumikiri.engine.lowering.context import Context
from fumikiri.engine.lowering.expressions import ExpressionLowering
from fumikiri.engine.lowering.owners import Frame, Lent, Loose, Owner, Packed, Site, places_of
from fumikiri.engine.lowering.references import Target
from fumikiri.engine.steps import NOTES_REGION, Parameter, Place, Routine, Term, all_of
from fumikiri.program.model import (
    Argument,
    Expression,
    FunctionCall,
    InstanceReference,
    Reference,
    Result,
    Section,
    Unit,
    UnitKind,
    Variable,
)


class CallLowering(ExpressionLowering):
    """`unwritten` holds the routines that are called, but whose steps are yet to be made."""

    def __init__(self, context: Context) -> None:
        super().__init__(context)
        self.routines: dict[Unit | str, Routine] = {}
        self.called: dict[Routine, None] = {}
        self.unwritten: deque[tuple[Routine, Owner]] = deque()
        self._flow_offsets = {each.unit: each.flow_offset for each in context.layout.functions}

    def call(self, call: FunctionCall, site: Site) -> Target:
        """Run a function. If a variable cannot be lent for a bad index, it does not run."""
        function, lent, checks = call.function, Lent(), list[Term]()
        given = {argument.variable for argument in call.arguments}
        pins = _pins_of(function)
        for pin in pins:
            if pin.section is not Section.IN_OUT:
                assert not isinstance(pin.type, Unit)
                lent[pin] = place = self.context.area(pin.type)
                if pin.section is not Section.OUTPUT and pin not in given:
                    self.reset(pin, place)
        frame = Frame(function, function.name, site.owner.flow, lent)
        for argument in call.arguments:
            self.out.extend(self._passed(argument, frame, lent, site, checks))
        in_order = {pin: lent[pin] for pin in pins}
        with self.out.when(all_of(*checks)):
            self._invoke(self._routine(function), list(places_of(in_order)))
            self._pass_on(call.results, frame, site)
        value = frame.place(function.result.name) if function.result else Place(0)
        return Target(value, all_of(*checks))

    def invoke(
        self,
        instance: InstanceReference,
        arguments: Sequence[Argument],
        results: Sequence[Result],
        site: Site,
    ) -> None:
        """Run an instance. Its arguments are all worked out before any is written."""
        callee, in_range = self.instance(instance, site)
        lent, checks = Lent(), [in_range]
        holds = self.may_disturb(instance.variable, [each.value for each in arguments], site)
        writes = [
            step
            for each in arguments
            for step in self._passed(each, callee, lent, site, checks, holds=holds)
        ]
        with self.out.when(all_of(*checks)):
            self.out.extend(writes)
            self.run(callee, lent)
            self._pass_on(results, callee, site)

    def may_disturb(
        self, instance: Variable, given: Sequence[Expression | InstanceReference], site: Site
    ) -> bool:
        """Whether one argument of a call could change a structure or an array that another is."""
        values = [each for each in given if not isinstance(each, InstanceReference)]
        is_own = any(isinstance(each, Reference) and each.variable is instance for each in values)
        return len(values) > 1 and (is_own or self.may_write(values, site))

    def lend(
        self, pin: Variable, variable: Reference | InstanceReference, lent: Lent, site: Site
    ) -> Term:
        """Find what is lent to a VAR_IN_OUT. Returns whether its indexes are in range."""
        if isinstance(variable, InstanceReference):
            instance, in_range = self.instance(variable, site)
            assert isinstance(instance, Packed)
            lent[pin] = instance
            return in_range
        target = self.locate(variable, site, ScanCode.WRITE_OUT_OF_RANGE)
        lent[pin] = target.place
        return target.in_range

    def run(self, callee: Loose | Packed, lent: Lent) -> None:
        """Run an instance whose inputs are set, as a routine."""
        if isinstance(callee, Packed):
            in_order = {pin: lent[pin] for pin in callee.unit.section(Section.IN_OUT)}
            places = [*callee.starts, *places_of(in_order)]
            self._invoke(self._routine(callee.unit), places)
            return
        if callee.path not in self.routines:
            self.routines[callee.path] = Routine()
            self.unwritten.append((self.routines[callee.path], callee))
        self._invoke(self.routines[callee.path], ())

    def _invoke(self, routine: Routine, places: Sequence[Place]) -> None:
        self.called[routine] = None
        self.out.add(steps.Invoke(routine, places))

    def _passed(
        self,
        argument: Argument,
        callee: Owner,
        lent: Lent,
        site: Site,
        checks: list[Term],
        *,
        holds: bool = False,
    ) -> list[steps.Step]:
        pin, value = argument.variable, argument.value
        if pin.section is Section.IN_OUT:
            assert isinstance(value, Reference | InstanceReference)
            checks.append(self.lend(pin, value, lent, site))
            return []
        assert not isinstance(value, InstanceReference)
        return self.assignment(Target(callee.place(pin.name)), value, site, holds=holds)

    def _pass_on(self, results: Sequence[Result], callee: Owner, site: Site) -> None:
        for result in results:
            target = self.locate(result.target, site, ScanCode.WRITE_OUT_OF_RANGE)
            self.out.extend(self.assignment(target, result.value, replace(site, owner=callee)))

    def _routine(self, unit: Unit) -> Routine:
        if unit not in self.routines:
            routine = self.routines[unit] = Routine()
            self.unwritten.append((routine, self._seen_from_inside(unit, routine.parameters)))
        return self.routines[unit]

    def _seen_from_inside(self, unit: Unit, parameters: list[Parameter]) -> Packed | Frame:
        memory = self.context.memory

        def given(*, is_exclusive: bool = False) -> Place:
            parameters.append(Parameter(len(parameters), is_exclusive))
            return Place(0, base=parameters[-1])

        def instance(block: Unit, *, is_own: bool = False) -> Packed:
            state, clock = given(is_exclusive=is_own), given()
            flow = replace(given(), region=NOTES_REGION)
            return Packed(memory, block, block.name, state, clock, flow)

        def pins(variables: Iterable[Variable]) -> Lent:
            return {
                pin: instance(pin.type)
                if isinstance(pin.type, Unit)
                else given(is_exclusive=pin.section is not Section.IN_OUT)
                for pin in variables
            }

        if unit.kind is not UnitKind.FUNCTION:
            own = instance(unit, is_own=True)
            return replace(own, lent=pins(unit.section(Section.IN_OUT)))
        flow = Place(self._flow_offsets[unit], base=memory.flow, region=NOTES_REGION)
        return Frame(unit, unit.name, flow, pins(_pins_of(unit)))


def _pins_of(function: Unit) -> list[Variable]:
    return [each for each in function.variables if each.section is not Section.LOCAL]
