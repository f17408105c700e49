"""`then`: coils and assignments."""

from fumikiri.files.yaml_tree import Node, Scalar
from fumikiri.ladder.reading.formulas import Formula
from fumikiri.ladder.reading.source import Source
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import Action, Assignment, Coil, Drive
from fumikiri.program.syntax import nodes
from fumikiri.program.syntax.elements import ElementText, Piece, split_element


def read_action(source: Source, node: Node, number: int) -> Action | None:
    """One item of `then`, or None after an error."""
    if not isinstance(node, Scalar):
        hint = "calls and 'any' belong in 'when'; write X, not X, set X, reset X or X := value"
        source.wrong_shape(node, "a coil or an assignment", hint)
        return None
    element = split_element(node.text)
    if element.value:
        return _assignment(source, node, element.operand, element.value, number)
    if element.keyword in ("rise", "fall"):
        message = f"'{element.keyword}' is a contact, not a coil"
        source.report(Code.MISPLACED_ELEMENT, message, node.position, "move it to 'when'")
        return None
    return _coil(source, node, element, number)


def _coil(source: Source, node: Scalar, element: ElementText, number: int) -> Coil | None:
    formula = Formula(source, node, element.operand)
    tree = formula.parse()
    if tree is None:
        return None
    drive = Drive(element.keyword) if element.keyword else Drive.PLAIN
    if drive is Drive.PLAIN and isinstance(tree, nodes.Unary) and tree.operator == "NOT":
        drive, tree = Drive.INVERTED, tree.operand
    target = formula.checker.target(tree)
    if target is None:
        return None
    text = formula.text(tree)
    if target.type is not BOOL:
        message = f"a coil writes a BOOL, but '{text}' is {target.type.name}"
        formula.report(Code.TYPE_MISMATCH, message, tree, f"assign to it: {text} := value")
        return None
    return Coil(number, node.position, drive, target, text)


def _assignment(
    source: Source, node: Scalar, left: Piece, right: Piece, number: int
) -> Assignment | None:
    written, given = Formula(source, node, left), Formula(source, node, right)
    tree = written.parse()
    target = written.checker.target(tree) if tree else None
    value = given.value_for(target)
    if target is None:
        return None
    # With a refused value the assignment is kept, so that its target is still checked.
    return Assignment(number, node.position, target, value or target, written.text(), given.text())
