"""Starting values. matiec takes only the simpler ones in a declaration, so code sets the others."""

from collections.abc import Iterator

from fumikiri.files.xml import Element
from fumikiri.plcopen.writing import literals
from fumikiri.plcopen.writing.elements import add
from fumikiri.plcopen.writing.names import Names
from fumikiri.plcopen.writing.project import items_of
from fumikiri.program.datatypes import (
    DATE,
    DT,
    LINT,
    ArrayType,
    DataType,
    Elementary,
    EnumType,
    Field,
    Initial,
    StructType,
    Value,
    zero_of,
)
from fumikiri.program.initials import overlay
from fumikiri.program.model import Expression, Literal, Reference, Unit, Variable

_Steps = tuple[str | Expression, ...]


def can_be_declared(kind: DataType | Unit, initial: Initial) -> bool:
    """Whether it is a single value, or a list or a structure of elementary ones."""
    if not isinstance(initial, tuple):
        return True
    if isinstance(kind, ArrayType):
        return isinstance(innermost(kind), Elementary) and innermost(kind) not in (DATE, DT)
    return isinstance(kind, StructType) and all(
        _can_be_given(field, kind) and can_be_declared(field.type, value)
        for field, value in zip(kind.fields, initial, strict=False)
        if value is not None
    )


def _can_be_given(field: Field, struct: StructType) -> bool:
    """matiec checks a value against the first field whose name is not before its own in order."""
    checked = next(each for each in struct.fields if each.name.upper() >= field.name.upper())
    is_plain = isinstance(field.type, Elementary | StructType) and field.type not in (DATE, DT)
    return is_plain and checked.type == field.type and field.name.isascii()


def innermost(kind: DataType | Unit) -> DataType | Unit:
    """What an array of any number of dimensions holds. Any other type is itself."""
    return innermost(kind.item) if isinstance(kind, ArrayType) else kind


def add_value(holder: Element, kind: DataType | Unit, initial: Initial, names: Names) -> None:
    """An array lists its items in one run, whatever its dimensions."""
    if isinstance(kind, ArrayType):
        items = add(holder, "arrayValue")
        for item in _flat(kind, initial):
            add_value(add(items, "value"), innermost(kind), item, names)
    elif isinstance(kind, StructType | Unit):
        members = add(holder, "structValue")
        given = [pair for pair in _given(kind, initial) if pair[1] is not None]
        # The standard has no empty list of members.
        for member, value in given or [(each, each.initial) for each, _ in _given(kind, None)[:1]]:
            inner = add(members, "value", member=names.member(member.name))
            add_value(inner, member.type, value, names)
    elif not isinstance(initial, tuple):
        value = zero_of(kind) if initial is None else initial
        if isinstance(kind, EnumType):
            add(holder, "simpleValue", value=names.value(kind, int(value)))
        else:
            add(holder, "simpleValue", value=literals.spelled(value, kind))


def left_to_code(variable: Variable, *, is_declared: bool) -> Iterator[tuple[Reference, Literal]]:
    """Each part of a variable that its declaration does not start, with its value."""
    kind, initial = variable.type, variable.initial
    is_declared = is_declared and can_be_declared(kind, initial)
    if not (isinstance(kind, Unit) or _has_hard_field(kind) or (initial and not is_declared)):
        return
    for place, item in enumerate(items_of(variable)):
        steps: _Steps = tuple(Literal(each, LINT) for each in item)
        own = _of_instance(variable, place)
        for path, literal in _missing(kind, own, own if is_declared else None, steps):
            yield Reference(variable, path, literal.type), literal


def _of_instance(variable: Variable, place: int) -> Initial:
    """The starting value of one of an array of instances, counted through all its dimensions."""
    initial, size = variable.initial, len(list(items_of(variable)))
    for dimension in variable.dimensions:
        size //= len(dimension)
        row, place = divmod(place, size)
        initial = initial[row] if isinstance(initial, tuple) and row < len(initial) else None
    return initial


def _missing(
    kind: DataType | Unit, wanted: Initial, declared: Initial, steps: _Steps
) -> Iterator[tuple[_Steps, Literal]]:
    if isinstance(kind, Unit):
        for pin, value in _given(kind, wanted):
            if value is not None:
                yield from _missing(pin.type, value, pin.initial, (*steps, pin.name))
    elif isinstance(kind, StructType):
        for place, field in enumerate(kind.fields):
            default = field.initial if can_be_declared(field.type, field.initial) else None
            given = overlay(_part(wanted, place), field.initial)
            has = overlay(_part(declared, place), default)
            yield from _missing(field.type, given, has, (*steps, field.name))
    elif isinstance(kind, ArrayType):
        for place in range(kind.length):
            inner = (*steps, Literal(kind.low + place, LINT))
            yield from _missing(kind.item, _part(wanted, place), _part(declared, place), inner)
    elif _scalar(wanted, kind) != _scalar(declared, kind):
        yield steps, Literal(_scalar(wanted, kind), kind)


def _scalar(initial: Initial, kind: Elementary | EnumType) -> Value:
    default = kind.numbers[0] if isinstance(kind, EnumType) else zero_of(kind)
    return default if initial is None or isinstance(initial, tuple) else initial


def _part(initial: Initial, place: int) -> Initial:
    return initial[place] if isinstance(initial, tuple) and place < len(initial) else None


def _given(kind: DataType | Unit, initial: Initial) -> list[tuple[Field | Variable, Initial]]:
    members = kind.fields if isinstance(kind, StructType) else getattr(kind, "variables", ())
    return [(member, _part(initial, place)) for place, member in enumerate(members)]


def _flat(array: ArrayType, initial: Initial) -> list[Initial]:
    if not isinstance(array.item, ArrayType):
        return [_part(initial, place) for place in range(array.length)]
    return [e for place in range(array.length) for e in _flat(array.item, _part(initial, place))]


def _has_hard_field(kind: DataType) -> bool:
    if isinstance(kind, StructType):
        return any(
            not can_be_declared(f.type, f.initial) or _has_hard_field(f.type) for f in kind.fields
        )
    return isinstance(kind, ArrayType) and _has_hard_field(kind.item)
