"""`initial:` for a scalar, an array (`[1, 2]`) or a structure (`{Field: 1}`)."""

import re

from fumikiri.files.quantities import parse_duration_ms
from fumikiri.files.yaml_tree import Mapping, Node, Scalar, Sequence
from fumikiri.ladder.reading.commas import rejoin, rejoin_pairs
from fumikiri.ladder.reading.formulas import Formula
from fumikiri.ladder.reading.source import Source, is_blank
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import (
    BOOL,
    TIME,
    ArrayType,
    DataType,
    EnumType,
    Initial,
    ScalarType,
    StringType,
    StructType,
)
from fumikiri.program.expressions.folding import constant_value
from fumikiri.program.model import Section, Variable
from fumikiri.program.names import listed
from fumikiri.program.syntax import nodes


def read_initial(source: Source, node: Node | None, wanted: DataType) -> Initial:
    """A starting value. Whatever is left out, or refused, takes its type's default."""
    if node is None or is_blank(node):
        return None
    if isinstance(wanted, ArrayType):
        if isinstance(node, Sequence):
            return _items(source, node, wanted)
    elif isinstance(wanted, StructType):
        if isinstance(node, Mapping):
            return _fields(source, node, wanted)
    elif isinstance(node, Scalar):
        return _constant(source, node, wanted)
    _refuse(source, node, wanted)
    return None


def _items(source: Source, node: Sequence, array: ArrayType) -> Initial:
    items = rejoin(node)
    if len(items) > array.length:
        message = f"{len(items)} values are given for an array of {array.length}"
        hint = "remove this and those after it, or lengthen the array"
        source.report(Code.BAD_INITIAL_VALUE, message, items[array.length].position, hint)
        return None
    given = tuple(read_initial(source, item, array.item) for item in items)
    return given + (None,) * (array.length - len(given))


def _fields(source: Source, node: Mapping, struct: StructType) -> Initial:
    keys: dict[str, Scalar] = {}
    given: dict[str, Node] = {}
    for key, value in rejoin_pairs(node):
        name = nodes.Name(0, len(key.text), key.text)
        field = Formula.of(source, key).checker.field(struct, name)
        if field and field.name in keys:
            source.repeated_key(key, keys[field.name])
        elif field:
            keys[field.name], given[field.name] = key, value
    return tuple(read_initial(source, given.get(field.name), field.type) for field in struct.fields)


def _constant(source: Source, node: Scalar, wanted: ScalarType) -> Initial:
    if isinstance(wanted, EnumType):
        number = source.scope.member_number(wanted, node.text)
        if number is not None or source.scope.explains_missing_member(wanted.name, node.text):
            return None if number is None else wanted.numbers[number]
    if isinstance(wanted, StringType):
        return _text(source, node, wanted)
    if wanted is TIME and "#" not in node.text and not _mentions_a_constant(source, node.text):
        try:
            return parse_duration_ms(node.text)
        except ValueError as error:
            message = "this is not an initial value for TIME"
            source.report(Code.BAD_INITIAL_VALUE, message, node.position, str(error))
            return None
    formula = Formula.of(source, node)
    tree = formula.parse()
    if tree is None:
        return None
    is_member = isinstance(tree, nodes.Member) and isinstance(wanted, EnumType)
    if is_member or isinstance(tree, nodes.Literal) or _names_constants(source, tree):
        value = formula.checker.value(tree, wanted)
        if value is None or (known := constant_value(value)) is not None:
            return known if value else None
    _refuse(source, node, wanted)
    return None


def _text(source: Source, node: Scalar, wanted: StringType) -> Initial:
    """YAML has taken the quotes off, so this is the text itself, unless it names a constant."""
    text = node.text
    if not node.quoted and (named := source.scope.variable_named(text)) and _is_constant(named):
        text = str(named.initial or "")
    if len(text) > wanted.length or not text.replace("\n", "").replace("\t", "").isprintable():
        message = f"this is not an initial value for {wanted.name}"
        hint = f"write at most {wanted.length} characters that can be printed"
        source.report(Code.BAD_INITIAL_VALUE, message, node.position, hint)
        return None
    return text


def _is_constant(variable: Variable | None) -> bool:
    return variable is not None and variable.section is Section.CONSTANT


def _mentions_a_constant(source: Source, text: str) -> bool:
    return any(_is_constant(source.scope.variable_named(each)) for each in re.findall(r"\w+", text))


def _names_constants(source: Source, tree: nodes.Node) -> bool:
    names = [each for level in nodes.levels(tree) for each in level if isinstance(each, nodes.Name)]
    return bool(names) and all(_is_constant(source.scope.variable_named(n.text)) for n in names)


def _refuse(source: Source, node: Node, wanted: DataType) -> None:
    if isinstance(wanted, ArrayType):
        hint = "write a list of its items"
    elif isinstance(wanted, StructType):
        hint = f"write a mapping of its fields, as in {{{wanted.fields[0].name}: ...}}"
    elif isinstance(wanted, EnumType):
        hint = f"write one of {listed(wanted.members)}"
    else:
        hint = "write TRUE or FALSE" if wanted is BOOL else "write one literal, or a constant"
    message = f"this is not an initial value for {wanted.name}"
    source.report(Code.BAD_INITIAL_VALUE, message, node.position, hint)
