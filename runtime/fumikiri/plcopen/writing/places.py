"""Variables and their parts, by the names that they have in an export."""

from collections.abc import Callable

from fumikiri.plcopen.writing.access import indexes_of
from fumikiri.plcopen.writing.building import called
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.datatypes import BOOL, TIME
from fumikiri.program.model import Expression, InstanceReference, Literal, Reference, UnitKind

_NOT_KEPT = {"IoHealthy": "TRUE", "Fault": "FALSE"}


def place_of(
    reference: Reference | InstanceReference, scope: Scope, index: Callable[[Expression], str]
) -> str:
    """`index` words each index of an array. That of an instance becomes part of its name."""
    of_instances = {each.place for each in indexes_of(reference) if each.of_instances}
    parts: list[tuple[str, list[int], list[str]]] = [(root_of(reference, scope), [], [])]
    for place, step in enumerate(reference.steps):
        if isinstance(step, str):
            parts.append((scope.project.names.member(step), [], []))
        elif place in of_instances:
            assert isinstance(step, Literal)
            parts[-1][1].append(int(step.value))
        else:
            parts[-1][2].append(index(step))
    return ".".join(
        scope.project.item_name(name, item) + f"[{', '.join(indexes)}]" * bool(indexes)
        for name, item, indexes in parts
    )


def root_of(reference: Reference | InstanceReference, scope: Scope) -> str:
    """The variable that a reference starts with."""
    variable, names = reference.variable, scope.project.names
    if variable is SYSTEM:
        for name in (each for each in _NOT_KEPT if each in reference.steps):
            scope.warn(f"_System.{name} is always {_NOT_KEPT[name]} in another runtime")
        return scope.system().name
    if variable is scope.unit.result:
        return names.of(scope.unit)
    stored = scope.project.stored(variable)
    scope.restorable &= stored.name == variable.name
    return names.member(stored.name)


def system_member(reference: Reference, scope: Scope) -> Expression:
    """A function can hold no instance to stand for `_System`. Any other POU can."""
    if scope.unit.kind is not UnitKind.FUNCTION:
        return reference
    if reference.steps == ("Now",):
        scope.warn("a function can read the clock only under matiec", "pass the time in")
        return called(scope.project.helpers.clock(), Literal(0, TIME))
    name = str(reference.steps[0])
    scope.warn(f"in a function, _System.{name} is always {_NOT_KEPT.get(name, 'FALSE')}")
    return Literal(name == "IoHealthy", BOOL)
