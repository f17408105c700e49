"""`when`: contacts, branches and calls.

A refused element is replaced by a wire, so that the checks still see its neighbours in place.
"""

from collections.abc import Iterator

from fumikiri.files.yaml_tree import Mapping, Node, Scalar, Sequence
from fumikiri.ladder.reading.commas import rejoin, rejoin_pairs
from fumikiri.ladder.reading.formulas import Formula
from fumikiri.ladder.reading.source import Source, is_blank
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import BOOL
from fumikiri.program.expressions.calls import GIVEN_SECTIONS
from fumikiri.program.limits import MAX_BRANCH_DEPTH
from fumikiri.program.model import (
    Call,
    Condition,
    Contact,
    InstanceReference,
    Literal,
    Parallel,
    Pin,
    Section,
    Sense,
    Series,
    Unit,
    Variable,
)
from fumikiri.program.names import fold, listed
from fumikiri.program.syntax import nodes
from fumikiri.program.syntax.elements import split_element
from fumikiri.program.walking import first_bool

_WIRE = Literal(True, BOOL)
_EDGES = {"rise": Sense.RISE, "fall": Sense.FALL}


def elements(node: Node | None) -> list[Node]:
    """The items of a `when`, a `then` or a branch, which is one element or a list of them."""
    if node is None:
        return []
    return rejoin(node) if isinstance(node, Sequence) else [node]


class ConditionReader:
    """Reads the conditions of one unit, numbering each from `numbers`."""

    def __init__(self, source: Source, numbers: Iterator[int]) -> None:
        self._source = source
        self._numbers = numbers

    def series(self, node: Node | None, depth: int = 0) -> Series:
        """Elements in series, inside `depth` branches and pins."""
        if node is not None and depth > MAX_BRANCH_DEPTH:
            message = f"branches nest deeper than the limit of {MAX_BRANCH_DEPTH}"
            hint = "move the inner part to a rung of its own"
            self._source.report(Code.PAST_LIMIT, message, node.position, hint)
            return ()
        return tuple(self._condition(item, depth) for item in elements(node))

    def _condition(self, node: Node, depth: int) -> Condition:
        number = next(self._numbers)
        condition: Condition | None = None
        if isinstance(node, Scalar):
            condition = self._contact(node, number)
        elif isinstance(node, Mapping) and len(pairs := rejoin_pairs(node)) == 1:
            key, value = pairs[0]
            names_instance = "any" in self._source.scope.variables and isinstance(value, Mapping)
            if fold(key.text) == "any" and not names_instance:
                condition = self._parallel(key, value, number, depth)
            else:
                condition = self._call(key, value, number, depth)
        elif isinstance(node, Mapping):
            hint = (
                "give each 'any' or call a list item of its own, and indent a call's pins under it"
            )
            self._source.wrong_shape(node, "one element", hint)
        else:
            self._source.wrong_shape(node, "one element", "write branches as 'any: [a, [b, c]]'")
        return condition or Contact(number, node.position, Sense.OPEN, _WIRE, "")

    def _contact(self, node: Scalar, number: int) -> Contact | None:
        element = split_element(node.text)
        if element.value or element.keyword in ("set", "reset"):
            hint = "move it to 'then'" + (", or compare with =" if element.value else "")
            if "(" in element.operand.text and element.value:
                hint = "a block is called as 'Instance: {Pin: value}'"
            self._source.report(Code.MISPLACED_ELEMENT, "'when' cannot write", node.position, hint)
            return None
        formula = Formula(self._source, node, element.operand)
        tree = formula.parse()
        if tree is None:
            return None
        sense = _EDGES.get(element.keyword or "", Sense.OPEN)
        if sense is Sense.OPEN and isinstance(tree, nodes.Unary) and tree.operator == "NOT":
            sense, tree = Sense.CLOSED, tree.operand
        condition = formula.checker.value(tree, BOOL)
        if condition is None:
            return None
        return Contact(number, node.position, sense, condition, formula.text(tree))

    def _parallel(self, key: Scalar, node: Node, number: int, depth: int) -> Parallel | None:
        if not (isinstance(node, Sequence) and node.items):
            message = "'any' needs a list of branches"
            self._source.report(Code.WRONG_SHAPE, message, key.position, "write 'any: [a, [b, c]]'")
            return None
        branches = tuple(self.series(branch, depth + 1) for branch in rejoin(node))
        return Parallel(number, key.position, branches)

    def _call(self, key: Scalar, node: Node, number: int, depth: int) -> Call | None:
        instance = self._instance(key, node)
        block = instance.block if instance else None
        if block and not (isinstance(node, Mapping) or is_blank(node)):
            self._source.wrong_shape(node, "pins", f"write '{key.text}: {{Pin: value}}'")
        pins = self._pins(block, rejoin_pairs(node) if isinstance(node, Mapping) else [], depth)
        if instance is None or block is None:
            return None
        power_in = first_bool(block, Section.INPUT)
        if any(pin.variable is power_in for pin in pins):
            power_in = None
        power_out = first_bool(block, Section.OUTPUT)
        formula = Formula.of(self._source, key)
        named = {fold(each.text) for each, _ in node.pairs} if isinstance(node, Mapping) else set()
        given = [each for each in block.variables if fold(each.name) in named]
        formula.checker.require_lent(block, given, nodes.Span(0, len(key.text)))
        indexes = tuple(step for step in instance.steps if not isinstance(step, str))
        wiring = (pins, power_in, power_out, indexes, formula.text())
        return Call(number, key.position, instance.variable, block, *wiring)

    def _instance(self, key: Scalar, node: Node) -> InstanceReference | None:
        if isinstance(node, Sequence) and fold(key.text) not in self._source.scope.variables:
            message = f"an element has no key '{key.text}'"
            hint = "branches are written 'any: [a, b]', and a series is a plain list"
            self._source.report(Code.UNKNOWN_KEY, message, key.position, hint)
            return None
        if len(key.text.partition("[")[0].split()) > 1:
            message = "only the name of an instance stands before its pins"
            hint = "check for a missing comma; to invert a block, read 'not Instance.Q' later"
            self._source.report(Code.BAD_SYNTAX, message, key.position, hint)
            return None
        formula = Formula.of(self._source, key)
        named = formula.parse() if "[" in key.text else nodes.Name(0, len(key.text), key.text)
        return formula.checker.instance(named) if named else None

    def _pins(
        self, block: Unit | None, pairs: list[tuple[Scalar, Node]], depth: int
    ) -> tuple[Pin, ...]:
        """The pins of a call. If the block is unknown, their values' names are still checked."""
        keys: dict[str, Scalar] = {}
        pins = []
        for key, node in pairs:
            first = keys.setdefault(fold(key.text), key)
            if first is not key:
                self._source.repeated_key(key, first)
                continue
            variable = self._pin_named(block, key) if block else None
            if pin := self._pin(variable, key, node, depth):
                pins.append(pin)
        return tuple(pins)

    def _pin_named(self, block: Unit, key: Scalar) -> Variable | None:
        number = self._source.scope.member_number(block, key.text)
        found = None if number is None else block.variables[number]
        if found and found.section in GIVEN_SECTIONS:
            return found
        if found and found.section is Section.OUTPUT:
            message = f"'{found.name}' is an output of {block.name}, and cannot be written"
            hint = f"read it as Instance.{found.name}"
            self._source.report(Code.READ_ONLY, message, key.position, hint)
        elif not self._source.scope.explains_missing_member(block.name, key.text):
            names = [each.name for each in block.variables if each.section in GIVEN_SECTIONS]
            hint = self._source.suggest(key.text, names) or f"its pins are {listed(names)}"
            if ":" in key.text:
                hint = "put a space after the colon"
            message = f"{block.name} has no pin '{key.text}'"
            self._source.report(Code.UNKNOWN_PIN, message, key.position, hint)
        return None

    def _pin(self, variable: Variable | None, key: Scalar, node: Node, depth: int) -> Pin | None:
        wanted = None if variable is None or isinstance(variable.type, Unit) else variable.type
        if is_blank(node):
            if variable:
                message = f"the pin '{key.text}' has no value"
                self._source.report(
                    Code.WRONG_SHAPE, message, key.position, "give it one, or leave it out"
                )
            return None
        if variable and isinstance(variable.type, Unit):
            message = f"the pin '{key.text}' takes an instance, which a rung cannot pass"
            hint = "call this block from Structured Text"
            self._source.report(Code.NOT_SUPPORTED, message, key.position, hint)
            return None
        if isinstance(node, Scalar) and split_element(node.text).keyword is None:
            formula = Formula.of(self._source, node)
            if variable is None:
                formula.value(None)
                return None
            tree = formula.parse()
            value = tree and formula.checker.argument(variable, tree)
            assert not isinstance(value, InstanceReference)
            return Pin(variable, value or _WIRE, formula.text())
        if wanted not in (BOOL, None) or (variable and variable.section is Section.IN_OUT):
            message = f"the pin '{key.text}' takes an expression, not contacts"
            hint = "only a BOOL pin takes a series; give this one a literal or a variable"
            self._source.report(Code.TYPE_MISMATCH, message, node.position, hint)
            return None
        series = self.series(node, depth + 1)
        return Pin(variable, series) if variable else None
