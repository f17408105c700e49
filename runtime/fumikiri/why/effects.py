"""What a piece of code could write, and how far it could jump. This reads the program alone."""

from functools import lru_cache
from typing import NamedTuple

from fumikiri.program import model, statements
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Drive, Element, InstanceReference, Reference, Unit
from fumikiri.program.statements import Body, Way
from fumikiri.program.walking import changed_by, expressions_of, parts_of, units_under, written_in

_KEPT = 4096


class Effect(NamedTuple):
    """`element` could write `target`: with the value `only`, if that is always the same."""

    element: Element
    target: Reference | InstanceReference
    only: Value | None = None


def effects_in(body: Body) -> list[Effect]:
    """Those of some statements, and of all inside them."""
    return [effect for statement in body for effect in _effects_within(statement)]


def jumps_from(body: Body) -> frozenset[Way]:
    """The jumps by which some statements could be left."""
    return frozenset().union(*map(_jumps_from, body))


@lru_cache(maxsize=_KEPT)
def effects_of(element: Element) -> tuple[Effect, ...]:
    """Those of one element or statement, without the elements or statements inside it."""
    targets: list[Reference | InstanceReference] = []
    match element:
        case model.Coil() | model.Assignment():
            targets = [element.target]
        case statements.For():
            targets = [element.counter]
        case statements.Invocation(instance=instance):
            targets = [instance, *changed_by(element.arguments, element.results)]
            targets += _globals_written_by(instance.block)
        case model.Call(instance=variable, block=block):
            targets = [InstanceReference(variable, element.indexes, block)]
            targets += (*changed_by(element.pins), *_globals_written_by(block))
    effects = [Effect(element, target, only_value_of(element)) for target in targets]
    for part in (part for root in _expressions_of(element) for part in parts_of(root)):
        if isinstance(part, model.FunctionCall):
            changed = changed_by(part.arguments, part.results)
            effects += [Effect(element, e) for e in (*changed, *_globals_written_by(part.function))]
    return tuple(effects)


def only_value_of(element: Element) -> Value | None:
    """What it writes, if that is always the same. Reals are left out: -0.0 equals 0.0."""
    match element:
        case model.Coil(drive=drive):
            return {Drive.SET: True, Drive.RESET: False}.get(drive)
        case model.Assignment(value=model.Literal(value=value)) if not isinstance(value, float):
            return value
    return None


@lru_cache(maxsize=_KEPT)
def _effects_within(statement: statements.Statement) -> tuple[Effect, ...]:
    own: tuple[Element, ...] = (statement,)
    if isinstance(statement, statements.If):
        own = statement.branches
    elif isinstance(statement, statements.Repeat):
        own = (statement.until,)
    inner = (effect for body in statements.bodies_of(statement) for effect in effects_in(body))
    return (*(effect for element in own for effect in effects_of(element)), *inner)


@lru_cache(maxsize=_KEPT)
def _jumps_from(statement: statements.Statement) -> frozenset[Way]:
    if isinstance(statement, statements.Jump):
        return frozenset({statement.way})
    inner = frozenset[Way]().union(*map(jumps_from, statements.bodies_of(statement)))
    return inner & {Way.RETURN} if isinstance(statement, statements.Loop) else inner


def _expressions_of(element: Element) -> list[model.Expression]:
    match element:
        case model.Contact(condition=condition) | statements.Branch(condition=condition):
            return [condition]
        case model.Coil(target=target):
            return [target]
        case model.Call(indexes=indexes, pins=pins):
            return [*indexes, *(pin.value for pin in pins if not isinstance(pin.value, tuple))]
    return expressions_of(element) if isinstance(element, statements.Statement) else []


@lru_cache(maxsize=_KEPT)
def _globals_written_by(callee: Unit) -> tuple[Reference | InstanceReference, ...]:
    units = [unit for unit in units_under(callee) if unit.globals]
    written = {e for unit in units for e in written_in(unit) if e.is_global}
    return tuple(
        InstanceReference(each, (), each.type)
        if isinstance(each.type, Unit)
        else Reference(each, (), each.type)
        for each in sorted(written, key=lambda each: each.name)
    )
