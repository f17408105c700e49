"""A whole diagram as ST: its elements in their editor's order, with its comments and jumps."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager

from fumikiri.files.xml import Element
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.diagram import WRITERS, Kind, Node, UntranslatableError, read_nodes
from fumikiri.plcopen.reading.networks import Network, forget_places, networks_of, reading_order
from fumikiri.plcopen.reading.order import beremiz_turn, file_order_differences
from fumikiri.plcopen.reading.project import Origin
from fumikiri.plcopen.reading.scope import signature_of
from fumikiri.plcopen.reading.structured.flow import Flow
from fumikiri.plcopen.reading.structured.listing import Listing, comment, indented, lines
from fumikiri.plcopen.reading.structured.statements import Statement
from fumikiri.plcopen.reading.structured.workspace import Workspace
from fumikiri.plcopen.reading.translation import warn_of_another_type, why_left_out
from fumikiri.program.names import fold

_LEAPS = (Kind.JUMP, Kind.RETURN)
_ACTS = (*WRITERS, Kind.BLOCK, Kind.LABEL, *_LEAPS)
_EXPRESSIONS = (Kind.CONTACT, Kind.READ, *WRITERS)


class Drawing:
    """`code_of` gives the statements of a box that holds ST or calls an action, else None."""

    def __init__(
        self,
        work: Workspace,
        elements: Iterable[Element],
        code_of: Callable[[Node], Listing | None],
    ) -> None:
        self._work = work
        self.nodes = read_nodes(elements, work.pou.name, work.pou.position, work.problems)
        for node in self.nodes:
            self._prepare(node)
        if work.project.origin is Origin.CODESYS:
            forget_places(self.nodes)
        self._flow = Flow(work, self.nodes, code_of)
        self._statements = self._flow.statements
        self._has_failed = False
        self._labels: dict[str, int] = {}
        self._target = ""
        self._passed: set[str] = set()
        self._loops = False

    def statements(self) -> Listing:
        """Everything in the diagram."""
        networks, last_comments = networks_of(self.nodes)
        self._number_labels()
        network_of = {node: network for network in networks for node in network.nodes}
        for node in self._acts_in_order(networks):
            network = network_of[node]
            self._statements.comments += network.comments
            self._statements.comments += [f"{node.instance or node.text}: {node.doc}"] * bool(
                node.doc
            )
            network.comments = []
            with self._reporting():
                self._act(node)
        listing = self._statements.written()
        self._name_what_is_left_out()
        if self._work.is_matiec and not self._labels and not self._has_failed:
            for node, words, hint in file_order_differences(self.nodes):
                self._work.warn(f"{node} {words}", node.position, hint)
        position = self._work.pou.position
        if self._loops:
            ending = f"UNTIL {self._target} = 0 END_REPEAT;"
            listing = [*lines(position, "REPEAT"), *indented(listing), *lines(position, ending)]
        if self._target:
            listing[:0] = lines(position, f"{self._target} := 0;")
        return listing + comment("\n".join((*self._statements.comments, *last_comments)), position)

    def conditions(self, ends: list[Node]) -> tuple[Listing, list[str]]:
        """What reaches some elements, and the statements that work it out."""
        found = []
        for node in ends:
            found.append("FALSE")
            with self._reporting():
                found[-1] = self._flow.condition(node)
        listing = self._statements.written(found)
        self._name_what_is_left_out()
        return listing, list(map(self._statements.named, found))

    def _prepare(self, node: Node) -> None:
        work = self._work
        if node.kind in _EXPRESSIONS and not node.is_blank:
            node.text = work.expression(node.text, node.position)
        elif node.kind is Kind.BLOCK:
            signature = signature_of(node.text, work.project)
            called = work.project.pous.get(fold(node.text))
            if not signature or signature.is_function:
                node.instance = "" if signature else node.instance
            elif called and called.kind == "program":
                node.instance = called.name
            elif not node.instance:
                node.instance = work.declare(f"{node.text}_{node.id}", node.text, node.position)
            node.instance = work.expression(node.instance, node.position)
            warn_of_another_type(node, work.pou.name, work.scope, work.problems)

    def _acts_in_order(self, networks: list[Network]) -> list[Node]:
        rank = reading_order(self.nodes)
        acts = [node for node in rank if node.kind in _ACTS]
        has_leaps = any(node.kind in _LEAPS for node in acts)
        if any(node.order > 0 for node in acts) or (self._work.is_matiec and not has_leaps):
            return sorted(acts, key=beremiz_turn(rank))
        # Network by network, and in each a jump comes last.
        first = {n: min(map(rank.__getitem__, w.nodes)) for w in networks for n in w.nodes[:1]}
        start = {node: first[network.nodes[0]] for network in networks for node in network.nodes}
        feeding = {
            source.node for node in self.nodes for source in node.sources if not source.is_eno
        }
        return sorted(
            acts, key=lambda n: (start[n], n.kind in _LEAPS, n.kind is Kind.BLOCK and n in feeding)
        )

    def _act(self, node: Node) -> None:
        if node.kind is Kind.RETURN:
            self._statements.add(Statement(node, "RETURN;", self._flow.condition(node)))
        elif node.kind is Kind.JUMP:
            self._jump(node)
        elif node.kind is Kind.LABEL:
            self._land(node)
        else:
            self._flow.act(node)

    def _number_labels(self) -> None:
        jumps = [node for node in self.nodes if node.kind is Kind.JUMP]
        wanted = {fold(node.text) for node in jumps}
        for node in self.nodes:
            if node.kind is Kind.LABEL and fold(node.text) in wanted:
                if fold(node.text) in self._labels:
                    self._work.refuse(f"{node} has the name of another label", node.position)
                self._labels[fold(node.text)] = len(self._labels) + 1
        if self._labels:
            self._target = self._work.declare("JumpTo", "INT", jumps[0].position)
            self._statements.skipped_by = self._target

    def _jump(self, node: Node) -> None:
        if (number := self._labels.get(fold(node.text))) is None:
            raise UntranslatableError(node, "leads to no label", PlcOpenCode.BAD_WIRING)
        self._loops |= fold(node.text) in self._passed
        condition = self._flow.condition(node)
        self._statements.comments.append(f"Jump to {node.text}")
        self._statements.add(Statement(node, f"{self._target} := {number};", condition))

    def _land(self, node: Node) -> None:
        if number := self._labels.get(fold(node.text)):
            self._passed.add(fold(node.text))
            self._flow.used.add(node)
            self._statements.skipped_by = ""
            self._statements.comments.append(f"{node.text}:")
            self._statements.add(
                Statement(node, f"{self._target} := 0;", f"{self._target} = {number}")
            )
            self._statements.skipped_by = self._target

    @contextmanager
    def _reporting(self) -> Iterator[None]:
        try:
            yield
        except UntranslatableError as error:
            self._has_failed = True
            hint = "all that is wired to it is left out"
            self._work.refuse(str(error), error.node.position, hint, error.code)

    def _name_what_is_left_out(self) -> None:
        dropped = self._statements.unused
        for node in () if self._has_failed else self.nodes:
            is_lost = node not in self._flow.used or (node.kind is Kind.BLOCK and node in dropped)
            if is_lost and (cause := why_left_out(node)):
                self._work.warn(f"{node} {cause}", node.position, code=PlcOpenCode.LEFT_OUT)
