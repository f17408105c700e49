"""From which variables to which a unit's code could carry a value, in either language."""

from collections.abc import Iterable, Iterator
from typing import NamedTuple

from fumikiri.program import model, statements
from fumikiri.program.datatypes import ArrayType, StructType
from fumikiri.program.model import InstanceReference, Reference, Unit
from fumikiri.program.walking import expressions_of
from fumikiri.why.places import text_of

ANY_INDEX = "[*]"
"""In a name, an index that is worked out in the scan."""

_Names = tuple[str, ...]


class Wire(NamedTuple):
    """From some variables to one. If `is_whole`, a part of the first goes to the same part."""

    sources: _Names
    target: str
    element: model.Element
    pin: str = ""
    text: str = ""
    is_whole: bool = False


def wires_in(unit: Unit) -> Iterator[Wire]:
    """In reading order."""
    for rung in unit.rungs:
        wires: list[Wire] = []
        power = _power_after(rung.when, (), wires)
        yield from wires
        yield from (_written_by(action, power) for action in rung.then)
    yield from _wires_of_statements(unit.statements, ())


def _written_by(action: model.Action, power: _Names) -> Wire:
    target, text = _name_of(action.target), text_of(action)
    if isinstance(action, model.Coil):
        return Wire(power, target, action, text=text)
    sources = (*_names_in(action.value), *power)
    return Wire(sources, target, action, "", text, _is_whole(action.value))


def _wires_of_statements(body: statements.Body, tested: _Names) -> Iterator[Wire]:
    """The conditions around a statement are to it what the power is to an action."""
    for statement in body:
        if isinstance(statement, model.Assignment):
            yield _written_by(statement, tested)
        elif isinstance(statement, statements.Invocation):
            yield from _wires_of_invocation(statement)
        elif isinstance(statement, statements.If):
            so_far = tested
            for branch in statement.branches:
                so_far += _names_in(branch.condition)
                yield from _wires_of_statements(branch.body, so_far)
            yield from _wires_of_statements(statement.otherwise, so_far)
        else:
            for inner in statements.bodies_of(statement):
                names = (name for each in expressions_of(statement) for name in _names_in(each))
                yield from _wires_of_statements(inner, (*tested, *names))


def _wires_of_invocation(call: statements.Invocation) -> Iterator[Wire]:
    prefix, text = f"{_name_of(call.instance)}.", text_of(call)
    for each in call.arguments:
        name = each.variable.name
        yield Wire(_names_in(each.value), prefix + name, call, name, text, _is_whole(each.value))
    for result in call.results:
        outputs = tuple(prefix + name for name in _names_in(result.value))
        yield Wire(outputs, _name_of(result.target), call, "", text, _is_whole(result.value))


def _power_after(series: model.Series, power: _Names, wires: list[Wire]) -> _Names:
    """The variables that feed the end of a series. Each call adds its pins to `wires`."""
    for element in series:
        if isinstance(element, model.Contact):
            power += _names_in(element.condition)
        elif isinstance(element, model.Parallel):
            ends = [_power_after(branch, power, wires) for branch in element.branches]
            power = tuple({name: None for end in ends for name in end})
        else:
            callee = _name_of(InstanceReference(element.instance, element.indexes, element.block))
            wires += _pins_of(element, f"{callee}.", power, wires)
            power = (f"{callee}.{out.name}",) if (out := element.power_out) else power
    return power


def _pins_of(call: model.Call, prefix: str, power: _Names, wires: list[Wire]) -> list[Wire]:
    pins = [Wire(power, prefix + fed.name, call, fed.name)] if (fed := call.power_in) else []
    for pin in call.pins:
        name = pin.variable.name
        if isinstance(pin.value, tuple):
            contacts = model.conditions_in(pin.value)
            text = ", ".join(filter(None, map(text_of, contacts))) or "…"
            pins.append(Wire(_power_after(pin.value, (), wires), prefix + name, call, name, text))
        else:
            sources, is_whole = _names_in(pin.value), _is_whole(pin.value)
            pins.append(Wire(sources, prefix + name, call, name, pin.text, is_whole))
    return pins


def _name_of(reference: Reference | InstanceReference) -> str:
    name = reference.variable.name
    for step in reference.steps:
        if isinstance(step, str):
            name += f".{step}"
        else:
            name += f"[{step.value}]" if isinstance(step, model.Literal) else ANY_INDEX
    return name


def _names_in(expression: model.Expression | InstanceReference) -> _Names:
    """Each variable in reading order, followed by those in its indexes."""
    inner: Iterable[model.Expression | InstanceReference] = ()
    match expression:
        case Reference(steps=steps) | InstanceReference(steps=steps):
            indexes = (step for step in steps if not isinstance(step, str))
            return _name_of(expression), *(name for each in indexes for name in _names_in(each))
        case model.Conversion(operand=operand):
            inner = (operand,)
        case model.Operation(operands=operands):
            inner = operands
        case model.FunctionCall(arguments=arguments):
            inner = (each.value for each in arguments)
    return tuple(name for each in inner for name in _names_in(each))


def _is_whole(expression: model.Expression | InstanceReference) -> bool:
    return (
        isinstance(expression, Reference)
        and isinstance(expression.type, StructType | ArrayType)
        and ANY_INDEX not in _name_of(expression)
    )
