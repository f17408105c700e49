"""Initial values of scalars, arrays (`[1, 7(100)]`), structures and instances (`(a := 1)`)."""

from collections.abc import Iterator
from dataclasses import replace

from fumikiri.program.codes import Code
from fumikiri.program.datatypes import ArrayType, Initial, StructType
from fumikiri.program.initials import outside_subrange
from fumikiri.program.limits import MAX_TOTAL_VALUES
from fumikiri.program.model import Section, Unit
from fumikiri.program.names import listed
from fumikiri.program.scope import Declared, names_in
from fumikiri.program.sizes import count_of
from fumikiri.program.syntax import nodes
from fumikiri.st.reading.formulas import Formulas
from fumikiri.st.syntax import tree


def read_initial(formulas: Formulas, written: tree.InitialSyntax, wanted: Declared) -> Initial:
    """A starting value. Whatever is left out, or refused, takes its type's default."""
    kind = wanted.type
    if isinstance(written, tree.Formula) and (copied := _whole_constant(formulas, written, wanted)):
        return copied
    if wanted.dimensions or isinstance(kind, ArrayType):
        if isinstance(written, tree.Items):
            return _items(formulas, written, wanted)
        hint = "write its items between [ and ]"
    elif isinstance(kind, StructType | Unit):
        if isinstance(written, tree.Fields):
            return _fields(formulas, written, kind)
        hint = "write its parts as (Name := value, ...)"
    elif isinstance(written, tree.Formula):
        value = formulas.constant(written, kind)
        if stray := outside_subrange(value, kind, wanted.bounds):
            formulas.source.note(Code.OUT_OF_RANGE, stray, written, "choose a value inside it")
        return value
    else:
        hint = "write one value"
    message = f"this is not an initial value for {kind.name}"
    formulas.source.note(Code.BAD_INITIAL_VALUE, message, written, hint)
    return None


def _whole_constant(formulas: Formulas, written: tree.Formula, wanted: Declared) -> Initial:
    """The value of a constant array or structure of the same type."""
    scope = formulas.source.scope
    named = (
        scope.variable_named(written.node.text) if isinstance(written.node, nodes.Name) else None
    )
    if named and named.section is Section.CONSTANT and named.type == wanted.type:
        return named.initial if isinstance(named.initial, tuple) else None
    return None


def _levels(array: Declared) -> Iterator[tuple[range, Declared]]:
    """The indexes of each dimension, and what one of them picks."""
    while array.dimensions or isinstance(array.type, ArrayType):
        if isinstance(kind := array.type, ArrayType):
            indexes, array = range(kind.low, kind.high + 1), Declared(kind.item, None, kind.bounds)
        else:
            indexes, array = array.dimensions[0], replace(array, dimensions=array.dimensions[1:])
        yield indexes, array


def _items(formulas: Formulas, written: tree.Items, array: Declared) -> Initial:
    """Values fill an array of several dimensions row by row, unless each row has its own [ ]."""
    levels = list(_levels(array))
    if any(isinstance(value, tree.Items) for _, given in written.entries for value in given):
        levels = levels[:1]
    room = count_of(indexes for indexes, _ in levels)
    values: list[Initial] = []
    for count, given in written.entries:
        repeats = (formulas.number(count) if count else 1) or 0
        added = repeats * max(1, len(given))
        if not 0 <= added <= min(room - len(values), MAX_TOTAL_VALUES):
            message = f"{len(values) + added} values are given for an array of {room}"
            hint = "remove this and those after it, or lengthen the array"
            formulas.source.note(Code.BAD_INITIAL_VALUE, message, count or given[0], hint)
            return None
        values += (
            [read_initial(formulas, each, levels[-1][1]) for each in given] or [None]
        ) * repeats
    values += [None] * (room - len(values))
    for indexes, _ in reversed(levels):
        width = len(indexes)
        values = [tuple(values[start : start + width]) for start in range(0, len(values), width)]
    return values[0]


def _fields(formulas: Formulas, written: tree.Fields, owner: StructType | Unit) -> Initial:
    source, names = formulas.source, list(names_in(owner))
    values: dict[int, Initial] = {}
    for name, value in written.entries:
        number = source.scope.member_number(owner, name.text)
        if number in values:
            source.note(Code.REPEATED_KEY, f"'{name.text}' is given twice", name, "drop one")
        elif number is not None and (part := _part(owner, number)):
            values[number] = read_initial(formulas, value, part)
        elif not source.scope.explains_missing_member(owner.name, name.text):
            hint = source.suggest(name.text, names) or f"it has {listed(names)}"
            hint = hint if number is None else "each call gives a VAR_IN_OUT its variable"
            source.note(
                Code.UNKNOWN_MEMBER, f"{owner.name} has no member '{name.text}'", name, hint
            )
    return tuple(values.get(number) for number in range(len(names)))


def _part(owner: StructType | Unit, number: int) -> Declared | None:
    if isinstance(owner, StructType):
        return Declared(owner.fields[number].type, None, owner.fields[number].bounds)
    pin = owner.variables[number]
    return (
        None
        if pin.section is Section.IN_OUT
        else Declared(pin.type, None, pin.bounds, pin.dimensions)
    )
