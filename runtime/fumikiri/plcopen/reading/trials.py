"""Tries a few coils in every state of their variables, to tell whether a difference can show."""

from collections.abc import Collection, Mapping, Sequence
from itertools import product

from fumikiri.plcopen.reading.diagram import Kind, Node
from fumikiri.program.names import fold

_MOST_NAMES = 10
_MOST_ELEMENTS = 40
_MOST_WORK = 1_000_000
"""For one POU, in elements times states. Past it, everything may differ."""


class Trials:
    """`feeds` has what lies behind each coil. Only plain contacts and coils can be tried."""

    def __init__(self, feeds: Mapping[Node, Collection[Node]]) -> None:
        self._feeds = feeds
        self._work_left = _MOST_WORK

    def order_may_matter(self, first: Node, second: Node) -> bool:
        """Whether two coils may leave other values if they change places."""
        return self._may_differ([[first], [second]], [[second], [first]])

    def rereading_may_matter(self, coils: Sequence[Node]) -> bool:
        """Whether it may matter that their contacts are read again for each. For a seal-in, no."""
        return self._may_differ([coils], [[coil] for coil in coils])

    def _may_differ(self, one: Sequence[Sequence[Node]], other: Sequence[Sequence[Node]]) -> bool:
        nodes = {node for coils in one for coil in coils for node in (coil, *self._feeds[coil])}
        names = list({fold(node.text) for node in nodes if node.kind is not Kind.RAIL})
        if (
            len(nodes) > _MOST_ELEMENTS
            or len(names) > _MOST_NAMES
            or not all(map(_is_plain, nodes))
        ):
            return True
        self._work_left -= len(nodes) << len(names)
        levels = product((False, True), repeat=len(names))
        states = (dict(zip(names, each, strict=True)) for each in levels)
        return self._work_left < 0 or any(_after(one, s) != _after(other, s) for s in states)


def _is_plain(node: Node) -> bool:
    is_relay = node.kind in (Kind.CONTACT, Kind.COIL) and node.text.isidentifier()
    return node.kind is Kind.RAIL or (is_relay and not node.modifiers.edge and node.bit is None)


def _after(turns: Sequence[Sequence[Node]], before: Mapping[str, bool]) -> dict[str, bool]:
    """The state after some turns. The coils of one turn share one reading of each contact."""
    state = dict(before)
    known: dict[Node, bool] = {}

    def power(node: Node) -> bool:
        if node.kind is not Kind.RAIL and node not in known:
            fed = [power(source.node) for source in node.sources]
            closed = node.kind is Kind.COIL or state[fold(node.text)] != node.modifiers.negated
            known[node] = any(fed) and closed
        return known.get(node, True)

    for coils in turns:
        known.clear()
        for coil in coils:
            level = power(coil) != coil.modifiers.negated
            if not coil.modifiers.storage:
                state[fold(coil.text)] = level
            elif level:
                state[fold(coil.text)] = coil.modifiers.storage == "set"
    return state
