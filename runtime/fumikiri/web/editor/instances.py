"""The instances of a checked program, and the full names of what their code names."""

from collections.abc import Iterator
from dataclasses import replace
from functools import cached_property
from itertools import takewhile
from pathlib import Path

from fumikiri.engine.layout import Instance, Layout
from fumikiri.ladder.drawing.mentions import join_path
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.library import identity
from fumikiri.program.model import (
    Expression,
    InstanceReference,
    Reference,
    Section,
    Unit,
    UnitKind,
    Variable,
)
from fumikiri.program.names import fold
from fumikiri.program.statements import Invocation, statements_in
from fumikiri.program.walking import calls_in

Named = Reference | InstanceReference
_UnitKey = tuple[Path | None, str]


def path_of(named: Named) -> str:
    """What a reference names within its unit, as far as its indexes are constants."""
    return join_path(named.variable.name, fixed_steps(named.steps))


def fixed_steps(steps: tuple[str | Expression, ...]) -> tuple[str | int, ...]:
    """The members and indexes before the first index that the scan works out."""
    values = (step if isinstance(step, str) else constant_value(step) for step in steps)
    known = takewhile(lambda value: value is not None, values)
    return tuple(each for each in known if isinstance(each, str | int))


def is_within(name: str, whole: str) -> bool:
    """Whether a name is `whole`, or a part of it."""
    return f"{fold(name)}.".startswith((f"{fold(whole)}.", f"{fold(whole)}["))


class Instances:
    """The program, each instance of a user's block, and each function, whose path is `Name()`."""

    def __init__(self, layout: Layout) -> None:
        self.layout = layout
        functions = (replace(each, path=f"{each.path}()") for each in layout.functions)
        self.all = [each for each in (*layout.instances, *functions) if not each.unit.is_standard]
        self._by_path = {fold(each.path): each for each in self.all}
        self._loans: dict[Unit, list[tuple[InstanceReference, Variable, Named]]] = {}

    def at(self, path: str) -> Instance | None:
        """The one that has this path."""
        return self._by_path.get(fold(path))

    def first_in(self, name: str) -> Instance | None:
        """The instance that has this name, or the first of the array that does."""
        items = (each for each in self.all if each.path.startswith(f"{name}["))
        return self.at(name) or next(items, None)

    def of_each_unit(self, near: str) -> list[Instance]:
        """One instance of each unit: `near` itself, or else the one most closely related to it."""
        steps = near.split(".")

        def kinship(instance: Instance) -> int:
            pairs = zip(instance.path.split("."), steps, strict=False)
            return sum(1 for _ in takewhile(lambda pair: pair[0] == pair[1], pairs))

        return [max(group, key=kinship) for group in self._by_unit.values()]

    def full_name(self, instance: Instance, variable: Variable) -> str | None:
        """Where the controller keeps a variable that an instance names, if it does."""
        if variable.section is Section.CONSTANT:
            return None
        if variable is SYSTEM or variable.is_global:
            return variable.name if variable is SYSTEM else self.layout.name_of(variable, "")
        if instance.unit.kind is UnitKind.FUNCTION:
            return None
        if variable.section is Section.IN_OUT and instance.path:
            lent = set(self._lent_to(instance, variable))
            return lent.pop() if len(lent) == 1 else None
        return instance.prefix + variable.name

    def loans_in(self, unit: Unit) -> list[tuple[InstanceReference, Variable, Named]]:
        """For each variable that a unit lends to a block: the instance, its pin, and that."""
        if unit not in self._loans:
            self._loans[unit] = [
                (callee, pin, value)
                for callee, pin, value in _arguments_in(unit)
                if pin.section is Section.IN_OUT and isinstance(value, Named)
            ]
        return self._loans[unit]

    def _lent_to(self, instance: Instance, pin: Variable) -> Iterator[str | None]:
        """What each call that may run an instance lends it. None is for a part picked by index."""
        outer, _, own_name = instance.path.rpartition(".")
        caller = self.at(outer)
        for callee, given, value in self.loans_in(caller.unit) if caller else ():
            if caller and given.name == pin.name and is_within(own_name, path_of(callee)):
                whole, steps = self.full_name(caller, value.variable), fixed_steps(value.steps)
                yield join_path(whole, steps) if whole and len(steps) == len(value.steps) else None

    @cached_property
    def _by_unit(self) -> dict[_UnitKey, list[Instance]]:
        """By file and name, since a program that another unit holds is a copy."""
        groups: dict[_UnitKey, list[Instance]] = {}
        for each in self.all:
            unit = each.unit
            groups.setdefault((unit.path and identity(unit.path), unit.name), []).append(each)
        return groups


def _arguments_in(unit: Unit) -> Iterator[tuple[InstanceReference, Variable, object]]:
    for call in calls_in(unit):
        callee = InstanceReference(call.instance, call.indexes, call.block)
        yield from ((callee, pin.variable, pin.value) for pin in call.pins)
    for each in statements_in(unit.statements):
        if isinstance(each, Invocation):
            yield from ((each.instance, given.variable, given.value) for given in each.arguments)
