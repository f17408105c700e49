"""`rungs` and `always`."""

from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count

from fumikiri.files.yaml_tree import Mapping, Node, Scalar, Sequence
from fumikiri.ladder.reading.actions import read_action
from fumikiri.ladder.reading.conditions import ConditionReader, elements
from fumikiri.ladder.reading.formulas import Formula
from fumikiri.ladder.reading.source import Entries, Source, words_in
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import Property, Rung
from fumikiri.program.names import fold


def read_rungs(source: Source, node: Node | None) -> tuple[Rung, ...]:
    """The rungs of a unit, without those that were refused."""
    numbers = count()
    conditions = ConditionReader(source, numbers)
    rungs = []
    for item in _items(source, node, "rungs"):
        with _excusing_names(source, item):
            entries = source.entries(item, ("name", "when", "then", "doc"), "a rung")
            if entries:
                rungs.append(_rung(source, item, entries, conditions, numbers))
    return tuple(rungs)


def read_always(source: Source, node: Node | None) -> tuple[Property, ...]:
    """The properties of a unit, without those that were refused."""
    properties = []
    for item in _items(source, node, "properties"):
        with _excusing_names(source, item):
            entries = source.entries(item, ("name", "holds"), "a property")
            if entries and (found := _property(source, item, entries)):
                properties.append(found)
    return tuple(properties)


@contextmanager
def _excusing_names(source: Source, node: Node) -> Iterator[None]:
    """If reading `node` finds an error, no variable that it mentions is reported as unused."""
    errors_before = source.problems.error_count
    yield
    if source.problems.error_count > errors_before or source.scope.has_gaps:
        source.scope.maybe_used.update(words_in(node))


def _items(source: Source, node: Node | None, what: str) -> list[Node]:
    if node is None:
        return []
    if not isinstance(node, Sequence):
        with _excusing_names(source, node):
            source.wrong_shape(node, f"a list of {what}", "start each with '- name:'")
        return []
    return node.items


def _rung(
    source: Source,
    node: Node,
    entries: Entries,
    conditions: ConditionReader,
    numbers: Iterator[int],
) -> Rung:
    if "when" in entries.keys and entries.get("when") is None:
        # Read as always powered, a condition lost in an edit would switch its coils on.
        hint = "write its condition, or remove 'when' for a rung that is always powered"
        source.report(Code.WRONG_SHAPE, "'when' is empty", entries.keys["when"].position, hint)
    when = conditions.series(entries.get("when"))
    written = elements(entries.get("then"))
    actions = [read_action(source, item, next(numbers)) for item in written]
    if not (written or entries.unknown or _has_call(entries.get("when"))):
        position = next(iter(entries.keys.values()), node).position
        source.report(
            Code.IDLE_RUNG, "this rung does nothing", position, "add 'then', or call a block"
        )
    name, doc = source.free_text(entries.get("name")), source.free_text(entries.get("doc"))
    return Rung(name, when, tuple(action for action in actions if action), node.position, doc)


def _has_call(node: Node | None) -> bool:
    """Looks at the YAML, where a call is still to be seen after it has been refused."""
    if isinstance(node, Mapping):
        return any(
            fold(key.text) != "any" or isinstance(value, Mapping) or _has_call(value)
            for key, value in node.pairs
        )
    return isinstance(node, Sequence) and any(map(_has_call, node.items))


def _property(source: Source, node: Node, entries: Entries) -> Property | None:
    name, holds = source.free_text(entries.get("name")), entries.get("holds")
    hint = "write one BOOL expression, as in 'holds: Fan OR NOT Motor'"
    if isinstance(holds, Scalar):
        formula = Formula.of(source, holds)
        value, text = formula.value(BOOL), formula.text()
        return Property(name or text, value, text, holds.position) if value else None
    if isinstance(holds, Sequence | Mapping):
        source.wrong_shape(holds, "an expression", hint)
    elif not entries.unknown:
        source.report(Code.MISSING_KEY, "this property has no 'holds'", node.position, hint)
    return None
