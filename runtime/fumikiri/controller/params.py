"""A controller file's `params:`, checked against the program."""

from collections.abc import Iterator

from fumikiri.controller.checking import Checker
from fumikiri.controller.codes import ControllerCode
from fumikiri.controller.values import parse_value
from fumikiri.engine.layout import Layout
from fumikiri.files.diagnostics import Position, did_you_mean
from fumikiri.files.yaml_tree import Mapping, Node, Scalar, Sequence
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section


def check_params(checker: Checker, layout: Layout) -> dict[str, Value]:
    """The value of each parameter that the file sets, by the name of its slot."""
    root = checker.document.root
    section = root.get("params") if isinstance(root, Mapping) else None
    params: dict[str, Value] = {}
    for key, node in section.pairs if isinstance(section, Mapping) else ():
        for name, named_at, written in _leaves(checker, layout, key.text, key.position, node):
            slot = layout[name]
            if slot.name in params:
                checker.error_at(ControllerCode.NAMED_TWICE, f"'{name}' is set twice", named_at)
            try:
                params[slot.name] = parse_value(slot, written.text)
            except ValueError as error:
                checker.error_at(ControllerCode.BAD_PARAMETER, str(error), written.position)
    return params


def _leaves(
    checker: Checker, layout: Layout, name: str, named_at: Position, node: Node
) -> Iterator[tuple[str, Position, Scalar]]:
    """Follow keys into structures and lists into arrays, down to single values."""
    slots = [slot for slot in layout.under(name) if slot.section is Section.PARAM]
    if not slots:
        checker.error_at(ControllerCode.UNKNOWN_PARAMETER, _unknown(name, layout), named_at)
        return
    inside = slots[0].name[len(name) :]
    if isinstance(node, Scalar) and not inside and not node.is_empty:
        yield name, named_at, node
    elif isinstance(node, Mapping) and inside.startswith("."):
        for key, part in node.pairs:
            yield from _leaves(checker, layout, f"{name}.{key.text}", key.position, part)
    elif isinstance(node, Sequence) and inside.startswith("["):
        low = int(inside[1 : inside.index("]")])
        for index, item in enumerate(node.items, low):
            yield from _leaves(checker, layout, f"{name}[{index}]", item.position, item)
    else:
        shapes = {"": f"one {slots[0].type.name} value", ".": "keys and values", "[": "a list"}
        message = f"'{name}' needs {shapes[inside[:1]]}"
        checker.error_at(ControllerCode.BAD_PARAMETER, message, named_at)


def _unknown(name: str, layout: Layout) -> str:
    if others := layout.under(name):
        return f"'{name}' is not a parameter; the program has it under {others[0].section.value}"
    known = [slot.name for slot in layout.slots if slot.section is Section.PARAM]
    wholes = [known_name.partition(".")[0].partition("[")[0] for known_name in known]
    return f"the program has no parameter '{name}'; {did_you_mean(name, known + wholes)}"
