"""Types, variables and initial values as PLCopen XML."""

from collections.abc import Iterable
from itertools import groupby

from fumikiri.files.xml import Element
from fumikiri.plcopen.writing.elements import add, add_marks, add_words
from fumikiri.program.datatypes import (
    BOOL,
    TIME,
    ArrayType,
    DataType,
    Elementary,
    EnumType,
    Family,
    Initial,
    ScalarType,
    StructType,
    Value,
)
from fumikiri.program.model import Section, Unit, Variable

_LISTS = {
    Section.PARAM: "inputVars",
    Section.INPUT: "inputVars",
    Section.OUTPUT: "outputVars",
    Section.LOCAL: "localVars",
}


def add_data_type(types: Element, named: EnumType | StructType) -> None:
    """Declare an enum or a structure."""
    base = add(add(types, "dataType", name=named.name), "baseType")
    if isinstance(named, EnumType):
        values = add(base, "enum/values")
        for member in named.members:
            add(values, "value", name=member)
    else:
        members = add(base, "struct")
        for each in named.fields:
            _add_variable(
                members, Variable(each.name, each.type, Section.LOCAL, each.initial, each.doc)
            )


def add_interface(pou: Element, variables: Iterable[Variable]) -> None:
    """Declare a unit's variables. A parameter becomes an input, marked as what it was."""
    interface = add(pou, "interface")
    for (name, retain), members in groupby(variables, lambda v: (_LISTS[v.section], v.retain)):
        group = add(interface, name, **({"retain": "true"} if retain else {}))
        for variable in members:
            _add_variable(group, variable)


def _add_variable(group: Element, variable: Variable) -> None:
    element = add(group, "variable", name=variable.name)
    _add_type(add(element, "type"), variable.type)
    if variable.initial is not None and not isinstance(variable.type, Unit):
        _add_value(add(element, "initialValue"), variable.type, variable.initial)
    flags = {
        "param": variable.section is Section.PARAM,
        "writable": variable.writable,
        "command": variable.command,
    }
    options = {flag: "true" for flag, is_set in flags.items() if is_set}
    add_marks(element, "options", [options] if options else [])
    add_words(element, "documentation", variable.doc)


def _add_type(holder: Element, kind: DataType | Unit) -> None:
    if isinstance(kind, ArrayType):
        array = add(holder, "array")
        add(array, "dimension", lower=kind.low, upper=kind.high)
        _add_type(add(array, "baseType"), kind.item)
    elif isinstance(kind, Elementary):
        add(holder, kind.name)
    else:
        add(holder, "derived", name=kind.name)


def _add_value(holder: Element, kind: DataType, initial: Initial) -> None:
    parts = initial if isinstance(initial, tuple) else ()
    if isinstance(kind, ArrayType):
        items = add(holder, "arrayValue")
        for item in parts:
            _add_value(add(items, "value"), kind.item, item)
    elif isinstance(kind, StructType):
        members = add(holder, "structValue")
        for field, value in zip(kind.fields, parts, strict=False):
            if value is not None:
                _add_value(add(members, "value", member=field.name), field.type, value)
    elif not isinstance(initial, tuple):
        add(holder, "simpleValue", value=_literal(kind, initial or 0))


def _literal(kind: ScalarType, value: Value) -> str:
    if isinstance(kind, EnumType):
        return kind.members[int(value)]
    if kind is BOOL:
        return "TRUE" if value else "FALSE"
    if kind.family is Family.REAL:
        digits, _, exponent = repr(float(value)).partition("e")
        return digits + ".0" * ("." not in digits) + (exponent and f"E{exponent}")
    return f"T#{value}ms" if kind is TIME else str(value)
