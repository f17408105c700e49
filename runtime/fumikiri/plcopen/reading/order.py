"""Warnings where Beremiz or OpenPLC Editor would get another result from the order of their work.

They run numbered elements, then coils, then the blocks left over, whichever network each is in.
Some versions take coils from the top of the page, and others as the file lists them.
"""

import re
from bisect import bisect_right, insort
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping

from fumikiri.plcopen.reading.circuits import names_in
from fumikiri.plcopen.reading.diagram import READERS, WRITERS, Kind, Node, Remark, root_of
from fumikiri.plcopen.reading.networks import Network, reading_order, starts_of
from fumikiri.plcopen.reading.trials import Trials
from fumikiri.program.names import fold

_FIXED_PATH = re.compile(r"[^\W\d]\w*(?:\.\w+|\[\d+\])*")
_READ, _WRITE = "read", "write"
_BY_FILE = "editors that follow the file's order run"


def order_differences(nodes: list[Node], networks: list[Network]) -> Iterator[Remark]:
    """The elements whose place in the order matters, and is not the same in every editor."""
    starts = (step for network in networks for step in starts_of(network))
    ours = _acts_in_order(step for step in starts if step.instance or any(step.sources))
    feeds = {act: _feed_of(act) for act in ours}
    trials = Trials(feeds)
    listed = {node: number for number, node in enumerate(nodes)}
    ranks = {_BY_FILE: listed, "editors that go down the page run": reading_order(nodes)}
    yield from _overtaken(ours, ranks, feeds, trials)
    turn = {act: number for number, act in enumerate(ours)}
    for network in networks:
        acts = sorted((node for node in network.nodes if node in turn), key=turn.__getitem__)
        yield from _read_again(acts, feeds, trials)


def file_order_differences(nodes: list[Node]) -> Iterator[Remark]:
    """The same, for a diagram that runs as it does in an editor that goes by the page."""
    acts = (n for n in nodes if n.kind is Kind.BLOCK or (n.kind in WRITERS and any(n.sources)))
    ours = _acts_in_order(sorted(acts, key=beremiz_turn(reading_order(nodes))), as_beremiz=True)
    feeds = {act: _feed_of(act) for act in ours}
    listed = {node: number for number, node in enumerate(nodes)}
    return _overtaken(ours, {_BY_FILE: listed}, feeds, Trials(feeds))


def _overtaken(
    ours: list[Node],
    ranks: Mapping[str, Mapping[Node, int]],
    feeds: Mapping[Node, list[Node]],
    trials: Trials,
) -> Iterator[Remark]:
    uses = _uses(feeds)
    told: set[Node] = set()
    for editors, rank in ranks.items():
        theirs = _acts_in_order(sorted(ours, key=beremiz_turn(rank)), as_beremiz=True)
        for later, overtaken in _swapped(uses, {act: n for n, act in enumerate(theirs)}):
            matters = (each for each in overtaken if trials.order_may_matter(each, later))
            if later not in told and (earlier := next(matters, None)):
                told.add(later)
                message = f"runs after {earlier}, but {editors} it first, which can change a result"
                yield Remark(later, message, "see which order your editor used, and move the rung")


def beremiz_turn(rank: Mapping[Node, int]) -> Callable[[Node], tuple[int, int]]:
    """A key that sorts elements as Beremiz takes them up."""

    def turn(node: Node) -> tuple[int, int]:
        if node.order > 0 and node.kind is not Kind.COIL:
            return 0, node.order
        return 1 + (node.kind is Kind.BLOCK and node.code is None), rank[node]

    return turn


def _acts_in_order(starts: Iterable[Node], *, as_beremiz: bool = False) -> list[Node]:
    """Coils and blocks as they run: each after the blocks that feed it.

    Beremiz does not keep a numbered block waiting, nor write a variable box before it is read.
    """
    awaited = (Kind.BLOCK,) if as_beremiz else (Kind.BLOCK, Kind.WRITE_AND_READ)
    acts: list[Node] = []
    seen: set[Node] = set()
    for start in starts:
        if start in seen:
            continue
        seen.add(start)
        waits = not as_beremiz or start.order <= 0 or start.kind is not Kind.BLOCK
        trail = [(start, iter(_feed_of(start) if waits else ()))]
        while trail:
            blocks = (n for n in trail[-1][1] if n.kind in awaited and n not in seen)
            if (block := next(blocks, None)) is None:
                acts.append(trail.pop()[0])
            else:
                seen.add(block)
                trail.append((block, iter(_feed_of(block))))
    return acts


def _feed_of(act: Node) -> list[Node]:
    """What is looked at for a coil or a block: back along its wires, as far as any block."""
    found: dict[Node, None] = {}
    pending = [source.node for source in act.sources][::-1]
    while pending:
        if (node := pending.pop()) not in found:
            found[node] = None
            if node.kind in (Kind.CONTACT, Kind.COIL):
                pending += [source.node for source in node.sources][::-1]
    return list(found)


def _uses(feeds: Mapping[Node, list[Node]]) -> list[list[tuple[Node, str]]]:
    """For each variable and each block's result: who uses it and how, in our order."""
    by_root: dict[object, list[tuple[str, Node, str]]] = defaultdict(list)
    for act, feed in feeds.items():
        for node in feed:
            if node.kind is Kind.BLOCK:
                by_root[node].append(("", act, _READ))
            elif node.kind in READERS:
                for name in names_in(node.text):
                    by_root[name].append((_path(node.text, name), act, _READ))
        if act.kind is Kind.BLOCK:
            by_root[act].append(("", act, _WRITE))
        for name in act.writes:
            by_root[name].append(("", act, _WRITE))
        for name in names_in(act.text.partition("[")[2]):
            by_root[name].append(("", act, _READ))
        if root := root_of(act.text if act.kind in WRITERS else act.instance):
            path = _path(act.text, root) + f".{act.bit}" * (act.bit is not None)
            by_root[root].append((path, act, act.modifiers.storage or _WRITE))
    groups: dict[object, list[tuple[Node, str]]] = defaultdict(list)
    for key, uses in by_root.items():
        # Parts of a variable are apart only if every use names a part at the same depth.
        are_apart = len({len(re.findall(r"[.\[]", path)) for path, _, _ in uses}) == 1
        for path, act, how in uses:
            groups[key, path * are_apart].append((act, how))
    return list(groups.values())


def _path(text: str, root: str) -> str:
    """The `.a[2]` of `root.a[2]`. It is empty if the text may touch any part of the variable."""
    is_fixed = _FIXED_PATH.fullmatch(text) and root_of(text) == root
    return fold(text)[len(root) :] if is_fixed else ""


def _swapped(
    uses: list[list[tuple[Node, str]]], theirs: Mapping[Node, int]
) -> Iterator[tuple[Node, Iterator[Node]]]:
    """Each act, with earlier ones that follow it in `theirs`. Two reads, sets or resets may."""
    for group in uses:
        before: dict[str, list[Node]] = defaultdict(list)
        for act, how in group:
            for other_how, others in before.items():
                if other_how != how or how == _WRITE:
                    first = bisect_right(others, theirs[act], key=theirs.__getitem__)
                    yield act, map(others.__getitem__, range(first, len(others)))
            insort(before[how], act, key=theirs.__getitem__)


def _read_again(
    acts: list[Node], feeds: Mapping[Node, list[Node]], trials: Trials
) -> Iterator[Remark]:
    """A contact is read once here, and there again for each coil or block that it feeds."""
    read: dict[object, set[Node]] = defaultdict(set)
    stale: set[Node] = set()
    for step in acts:
        contacts = [node for node in feeds[step] if node.kind is Kind.CONTACT]
        if contact := next((each for each in contacts if each in stale), None):
            if trials.rereading_may_matter(acts):
                message = f"gets {contact} as it was before this network wrote to it"
                yield Remark(step, message, "Beremiz reads it again; give each coil its own rung")
            return
        blocks = [node for node in feeds[step] if node.kind is Kind.BLOCK]
        for each in contacts:
            for origin in (*names_in(each.text), *blocks):
                read[origin].add(each)
        stale |= read[step] | read[root_of(step.text if step.kind in WRITERS else step.instance)]
