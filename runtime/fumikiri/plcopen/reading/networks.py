"""A diagram cut into networks, in the order that its own editor would run them."""

from dataclasses import dataclass, field
from functools import cached_property
from graphlib import CycleError, TopologicalSorter
from math import inf

from fumikiri.plcopen.reading.diagram import WRITERS, Kind, Node

_SAME_ROW = 10
_LEAPS = (Kind.JUMP, Kind.RETURN)
_JOIN_NOTHING = (Kind.RAIL, Kind.READ, Kind.COMMENT)


@dataclass
class Network:
    """Joined elements. `steps` are those that act, in order; `comments` stand before it."""

    nodes: list[Node]
    steps: list[Node]
    comments: list[str] = field(default_factory=list)

    @cached_property
    def has_loop(self) -> bool:
        """Whether a wire leads back to an element before it."""
        try:
            TopologicalSorter({n: [s.node for s in n.sources] for n in self.nodes}).prepare()
        except CycleError:
            return True
        return False


def networks_of(nodes: list[Node]) -> tuple[list[Network], list[str]]:
    """The networks, and the comments that stand after them all. One with no steps does nothing."""
    rank = reading_order(nodes)
    is_drawn = any(node.x or node.y for node in nodes)

    def turn(node: Node) -> tuple[int, int]:
        # Beremiz and OpenPLC Editor run numbered elements, then coils, then the blocks left over.
        # CODESYS gives no places, and lists its networks in order.
        if node.order > 0:
            return 0, node.order
        return 1 + (is_drawn and node.kind is Kind.BLOCK and node.code is None), rank[node]

    networks = [Network(group, sorted(filter(_acts, group), key=turn)) for group in _joined(nodes)]
    by_first = {min(each.nodes, key=rank.__getitem__): each for each in networks if each.steps}
    waiting: list[str] = []
    for node in rank:
        if node.kind is Kind.COMMENT and node.text:
            waiting.append(node.text)
        elif node in by_first:
            by_first[node].comments, waiting = waiting, []
    return sorted(networks, key=lambda each: turn((each.steps or each.nodes)[0])), waiting


def forget_places(nodes: list[Node]) -> None:
    """Let only the file's order count, as it does in CODESYS."""
    for node in nodes:
        node.x = node.y = 0.0


def starts_of(network: Network) -> list[Node]:
    """Its steps as they are taken up. A block that feeds something waits until that needs it."""
    feeding = {s.node for node in network.nodes for s in node.sources if not s.is_eno}
    first = [node for node in network.steps if node.kind is not Kind.BLOCK or node not in feeding]
    return list(dict.fromkeys((*first, *network.steps)))


def _acts(node: Node) -> bool:
    return node.kind in (*WRITERS, *_LEAPS) or bool(node.instance) or node.code is not None


def reading_order(nodes: list[Node]) -> dict[Node, int]:
    """By rows from the top, and from the left in each. Where places tie, as the file lists them."""
    placed: list[tuple[float, float, int]] = []
    for number, node in sorted(enumerate(nodes), key=lambda numbered: numbered[1].y):
        row = placed[-1][0] if placed and node.y - placed[-1][0] < _SAME_ROW else node.y
        # An EXECUTE box acts as a coil does, at the end of its row.
        placed.append((row, inf if node.x and node.code is not None else node.x, number))
    return {nodes[number]: rank for rank, (_, _, number) in enumerate(sorted(placed))}


def _joined(nodes: list[Node]) -> list[list[Node]]:
    neighbours: dict[Node, list[Node]] = {n: [] for n in nodes if n.kind not in _JOIN_NOTHING}
    for node, own in neighbours.items():
        for source in node.sources:
            if source.node in neighbours:
                own.append(source.node)
                neighbours[source.node].append(node)
    groups, seen = [], set()
    for first in neighbours:
        if first not in seen:
            group = [first]
            seen.add(first)
            for member in group:
                unseen = [each for each in dict.fromkeys(neighbours[member]) if each not in seen]
                seen.update(unseen)
                group += unseen
            groups.append(group)
    return groups
