"""Many mutants in one program, with a variable to choose among them, so that it compiles once."""

from collections.abc import Iterator, Sequence
from dataclasses import replace

from fumikiri.campaign.mutation.mutants import (
    OPPOSITE_DRIVE,
    OPPOSITE_SENSE,
    Change,
    Mutant,
    partner_of,
    preset_of,
)
from fumikiri.campaign.mutation.relinking import Relinker
from fumikiri.program.datatypes import BOOL, DINT, Elementary
from fumikiri.program.model import (
    Action,
    Assignment,
    Call,
    Coil,
    Condition,
    Contact,
    Drive,
    Element,
    Expression,
    Literal,
    Operation,
    Operator,
    Parallel,
    Pin,
    Reference,
    Rung,
    Section,
    Sense,
    Series,
    Unit,
    Variable,
)
from fumikiri.program.walking import units_under

SELECTOR = "#Mutant"
"""Each mutated unit has this local. 0 is the original, and `n` is the nth mutant."""

_POWER = Variable("#Power", BOOL, Section.LOCAL)


def with_mutants(program: Unit, mutants: Sequence[Mutant], chosen: int = 0) -> Unit:
    """The program with those mutants in it, and `chosen` as each selector's initial value."""
    numbers = {mutant: number for number, mutant in enumerate(mutants, 1)}
    mutated = {mutant.unit for mutant in mutants}
    inside = {unit: units_under(unit) for unit in units_under(program)}
    relinker, rebuilt = Relinker(), program
    # A unit has more under it than any that it holds, so the program comes last.
    for unit in sorted(inside, key=lambda each: len(inside[each])):
        if not mutated.isdisjoint(each.name for each in inside[unit]):
            rebuilt = _Weaver(relinker.within(unit), numbers, chosen).woven()
            relinker.successors[unit] = rebuilt
    return rebuilt


def with_mutant(program: Unit, mutant: Mutant) -> Unit:
    """The program as that one mutant."""
    return with_mutants(program, [mutant], chosen=1)


class _Weaver:
    """Rewrites one unit's rungs."""

    def __init__(self, unit: Unit, numbers: dict[Mutant, int], chosen: int) -> None:
        self._unit = unit
        self._selector = Variable(SELECTOR, DINT, Section.LOCAL, chosen)
        self._numbers: dict[int, dict[Change, int]] = {}
        for mutant, number in numbers.items():
            if mutant.unit == unit.name:
                self._numbers.setdefault(mutant.element, {})[mutant.change] = number

    def woven(self) -> Unit:
        if not self._numbers:
            return self._unit
        rungs = tuple(part for rung in self._unit.rungs for part in self._rungs(rung))
        variables = (*self._unit.variables, self._selector, _POWER)
        return replace(self._unit, variables=variables, rungs=rungs)

    def _rungs(self, rung: Rung) -> Iterator[Rung]:
        """The conditions once, and then a rung for each form of each action."""
        when = self._series(rung.when)
        if not any(action.number in self._numbers for action in rung.then):
            yield replace(rung, when=when)
            return
        power = Reference(_POWER, (), BOOL)
        yield replace(rung, when=when, then=(Coil(0, rung.position, Drive.PLAIN, power, ""),))
        for action in rung.then:
            forms = [(self._unmutated(action), action)]
            forms += [
                (self._is_chosen(number), self._changed_coil(action, change))
                for change, number in self._numbers.get(action.number, {}).items()
                if isinstance(action, Coil) and change is not Change.DROP
            ]
            yield from (_gated(rung, gate, form, power) for gate, form in forms)

    def _changed_coil(self, coil: Coil, change: Change) -> Coil:
        if change is Change.INVERT:
            return replace(coil, drive=OPPOSITE_DRIVE[coil.drive])
        return replace(coil, target=(partner_of(coil, self._unit) or coil).target)

    def _series(self, series: Series) -> Series:
        return tuple(map(self._condition, series))

    def _condition(self, element: Condition) -> Condition:
        if isinstance(element, Parallel):
            return replace(element, branches=tuple(map(self._series, element.branches)))
        if isinstance(element, Call):
            return replace(element, pins=tuple(self._pin(pin, element) for pin in element.pins))
        # A copy, since an edge's memory belongs to the contact, and the original may run beside it.
        original = replace(element)
        if element.number not in self._numbers:
            return original
        branches = [(_contact(element, self._unmutated(element)), original)]
        branches += [
            (_contact(element, self._is_chosen(number)), self._changed_contact(element, change))
            for change, number in self._numbers[element.number].items()
        ]
        return Parallel(element.number, element.position, tuple(branches))

    def _changed_contact(self, contact: Contact, change: Change) -> Contact:
        if change is Change.INVERT:
            return replace(contact, sense=OPPOSITE_SENSE[contact.sense])
        if change is Change.DROP:
            return _contact(contact, Literal(True, BOOL))
        partner = partner_of(contact, self._unit) or contact
        return replace(contact, condition=partner.condition, text=partner.text)

    def _pin(self, pin: Pin, call: Call) -> Pin:
        if isinstance(pin.value, tuple):
            return replace(pin, value=self._series(pin.value))
        value, kind = pin.value, pin.variable.type
        if pin is preset_of(call) and isinstance(kind, Elementary):
            doubled = Operation(Operator.ADD, (pin.value, pin.value), kind)
            for change, number in self._numbers.get(call.number, {}).items():
                changed = Literal(0, kind) if change is Change.DROP else doubled
                value = Operation(Operator.SEL, (self._is_chosen(number), value, changed), kind)
        return replace(pin, value=value)

    def _is_chosen(self, number: int) -> Expression:
        operands = Reference(self._selector, (), DINT), Literal(number, DINT)
        return Operation(Operator.EQUAL, operands, BOOL)

    def _unmutated(self, element: Element) -> Expression:
        chosen = map(self._is_chosen, self._numbers.get(element.number, {}).values())
        never = Literal(False, BOOL)
        return _negated(Operation(Operator.OR, (never, never, *chosen), BOOL))


def _gated(rung: Rung, gate: Expression, action: Action, power: Reference) -> Rung:
    """A rung that does an action with the power given, or nothing at all while `gate` is FALSE."""
    if isinstance(action, Coil) and action.drive in (Drive.PLAIN, Drive.INVERTED):
        level = power if action.drive is Drive.PLAIN else _negated(power)
        write = Assignment(action.number, action.position, action.target, level, action.text, "")
        return replace(rung, when=(_contact(action, gate),), then=(write,))
    return replace(rung, when=(_contact(action, gate), _contact(action, power)), then=(action,))


def _contact(beside: Element, condition: Expression) -> Contact:
    return Contact(beside.number, beside.position, Sense.OPEN, condition, "")


def _negated(expression: Expression) -> Expression:
    return Operation(Operator.NOT, (expression,), BOOL)
