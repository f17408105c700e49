"""A POU's body, actions and transitions as ST, whatever language each is in.

ST here has no actions, so an action's statements stand wherever it is called.
"""

import re
from dataclasses import replace

from fumikiri.files.diagnostics import Position
from fumikiri.files.xml import Element, local_name
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.declarations import is_true
from fumikiri.plcopen.reading.diagram import WRITERS, Kind, Node
from fumikiri.plcopen.reading.project import Origin, bodies_in
from fumikiri.plcopen.reading.structured.chart import Chart, Transition, read_chart
from fumikiri.plcopen.reading.structured.chart_codesys import CodesysCharts
from fumikiri.plcopen.reading.structured.chart_matiec import matiec_chart
from fumikiri.plcopen.reading.structured.code import NAME, Code, Edit, grouped
from fumikiri.plcopen.reading.structured.drawing import Drawing
from fumikiri.plcopen.reading.structured.listing import (
    Listing,
    comment,
    indented,
    lines,
    text_in,
    with_text,
)
from fumikiri.plcopen.reading.structured.workspace import Workspace
from fumikiri.program.names import fold

MAX_ACTION_DEPTH = 8
MAX_LINES = 100_000
"""Of one POU, with each action counted wherever it is called."""

_NO_ARGUMENTS = re.compile(r"\s*(?:\(\s*\))?\s*;")
_LOOPS = {"for": 1, "while": 1, "repeat": 1, "end_for": -1, "end_while": -1, "end_repeat": -1}
_ENDS_WHOLE = re.compile(r"(?i)(?:;|\bEND_\w+|\A)\s*\Z")
_DRAWN = ("LD", "FBD", "CFC")


class Bodies:
    """Translates each once, so that all calls of an action share its helper variables."""

    def __init__(self, work: Workspace) -> None:
        self.work = work
        self._actions = work.pou.parts("action")
        self._transitions = work.pou.parts("transition")
        self._written: dict[str, Listing] = {}
        self._flags: dict[str, tuple[Listing, str]] = {}
        self._open: list[str] = []
        self._used: set[Element] = set()
        self._lines_left = MAX_LINES
        self._codesys = CodesysCharts(self)

    def statements(self, holders: list[Element], position: Position) -> Listing:
        """What some `<body>` elements hold, or an `<inline>`. That must be one body."""
        body = self._body_in(holders, position)
        if body is None:
            return []
        if local_name(body) == "ST":
            return self.typed(body)
        if local_name(body) in _DRAWN:
            return Drawing(self.work, body, self._code_of).statements()
        if (chart := read_chart(body, self.work)) is None:
            return []
        is_codesys = self.work.project.origin is Origin.CODESYS
        listing = (
            self._codesys.written(chart, holders[0]) if is_codesys else matiec_chart(chart, self)
        )
        return comment("\n".join(chart.comments), chart.position) + listing

    def inline_action(self, holders: list[Element], position: Position) -> Listing:
        """An action's body, fit to stand among its caller's statements."""
        listing = self.statements(holders, position)
        return listing if self.work.is_matiec else self._returning_to_caller(listing)

    def action(self, name: str, position: Position) -> Listing | None:
        """The statements that run one of this POU's actions or another's. None if it is neither."""
        key = fold(name)
        if key not in self._actions:
            owner, _, last = name.rpartition(".")
            is_foreign = owner and any(
                fold(last) in p.parts("action") for p in self.work.project.pous.values()
            )
            return lines(position, f"{name}();") if is_foreign else None
        if key not in self._written:
            self._written[key] = self._first_call(name, position)
        self._lines_left -= len(self._written[key])
        if self._lines_left < 0:
            words = f"with its actions written out, it has more than {MAX_LINES:,} lines"
            self.work.refuse(words, self.work.pou.position, "make blocks of the actions")
            return []
        return self._written[key]

    def conditions(self, chart: Chart) -> tuple[Listing, dict[Transition, str]]:
        """Each transition's condition, and the statements that some of them need."""
        held = {each: each.element.find("{*}condition") for each in chart.transitions}
        wired = {
            t: c
            for t, c in held.items()
            if c is not None and c.find(".//{*}connection") is not None
        }
        wired = {t: c for t, c in wired.items() if c.find("{*}inline") is None}
        drawing = Drawing(self.work, [*chart.drawn, *wired.values()], self._code_of)
        listing, texts = drawing.conditions([n for n in drawing.nodes if n.kind is Kind.CONDITION])
        found = dict(zip(wired, texts, strict=False))
        needed: dict[str, Listing] = {}
        for transition, condition in held.items():
            if transition in found:
                found[transition] = self._with_named(found[transition], transition.position, needed)
            elif condition is None or not len(condition):
                self.work.refuse(f"{transition} has no condition", transition.position)
            else:
                found[transition] = self._unwired(transition, condition, needed)
        return listing + [line for each in needed.values() for line in each], found

    def name_what_is_unused(self) -> None:
        """Warn of the actions and transitions that nothing has asked for."""
        for element in (*self._actions.values(), *self._transitions.values()):
            if element not in self._used:
                words = f"<{local_name(element)}> '{element.get('name', '')[:60]}' is left out"
                hint = "nothing calls it"
                self.work.warn(words, self.work.at(element), hint, PlcOpenCode.LEFT_OUT)

    def _body_in(self, holders: list[Element], position: Position) -> Element | None:
        bodies = [each for holder in holders for each in bodies_in(holder)]
        language = " and ".join(map(local_name, bodies)) or "no known language"
        if len(bodies) == 1 and language != "IL":
            return bodies[0]
        name = "Instruction List (IL)" if language == "IL" else language
        where = self.work.at(bodies[0]) if bodies else position
        words, hint = f"a body in {name} is not imported", "write it in ST, FBD, ladder or SFC"
        self.work.refuse(words, where, hint, PlcOpenCode.OTHER_LANGUAGE)
        return None

    def _first_call(self, name: str, position: Position) -> Listing:
        key = fold(name)
        if key in self._open or len(self._open) >= MAX_ACTION_DEPTH:
            words = (
                f"the action '{name}' calls itself, or is more than {MAX_ACTION_DEPTH} calls deep"
            )
            self.work.refuse(words, position)
            return []
        element = self._actions[key]
        self._used.add(element)
        self._open.append(key)
        listing = self.inline_action(element.findall("{*}body"), self.work.at(element))
        self._open.pop()
        title = comment(f"Action {element.get('name')}", self.work.at(element))
        return title + listing

    def _returning_to_caller(self, listing: Listing) -> Listing:
        """In CODESYS a RETURN ends only the action, so it becomes the EXIT of a single pass."""
        code, depth, edits = Code(text_in(listing)), 0, []
        for word in code.words:
            depth += _LOOPS.get(fold(word[0]), 0)
            if fold(word[0]) == "return" and depth:
                where = listing[code.text.count("\n", 0, word.start())].position
                self.work.refuse("a RETURN inside a loop of an action has no equivalent", where)
            elif fold(word[0]) == "return":
                edits.append(Edit(word.start(), word.end(), "EXIT"))
        if not edits:
            return listing
        body, where = indented(with_text(listing, code.edited(edits))), listing[0].position
        return [*lines(where, "REPEAT"), *body, *lines(where, "UNTIL TRUE END_REPEAT;")]

    def typed(self, element: Element) -> Listing:
        """The ST in an element, with each action that it calls written out."""
        listing = _ended(self.work.typed_in(element))
        code = Code(text_in(listing))
        calls = [
            (root, rest.end())
            for root in code.roots
            if fold(root[0]) in self._actions
            and (rest := _NO_ARGUMENTS.match(code.mask, root.end()))
        ]
        # From the last back, so that the earlier ones keep their places.
        for root, end in reversed(calls):
            first, last = (code.text.count("\n", 0, each) for each in (root.start(), end))
            before = code.text[code.text.rfind("\n", 0, root.start()) + 1 : root.start()]
            after = listing[last].text[end - code.text.rfind("\n", 0, end) - 1 :]
            margin = before[: len(before) - len(before.lstrip())]
            body = self.action(root[0], listing[first].position) or []
            listing[first : last + 1] = [
                *[replace(listing[first], text=before)] * bool(before.strip()),
                *(replace(line, text=(margin + line.text).rstrip()) for line in body),
                *[replace(listing[last], text=margin + after.strip())] * bool(after.strip()),
            ]
        return listing

    def _code_of(self, node: Node) -> Listing | None:
        if node.code is not None:
            return self.typed(node.code)
        last = node.text.rpartition(".")[2]
        if any(given.sources for pin, given in node.inputs.items() if pin.upper() != "EN"):
            return None
        name = f"{node.instance}.{last}" if node.instance and "." in node.text else node.text
        return (
            self.action(name, node.position) if re.fullmatch(rf"{NAME}[\w.\[\]]*", name) else None
        )

    # Transitions.

    def _unwired(
        self, transition: Transition, condition: Element, needed: dict[str, Listing]
    ) -> str:
        where, inline = transition.position, condition.find("{*}inline")
        if inline is not None:
            name = inline.get("name", "").strip() or transition.name
            needed[str(transition)], text = self._condition_in([inline], name, where)
        else:
            reference = condition.find("{*}reference")
            text = (
                "" if reference is None else self.work.expression(reference.get("name", ""), where)
            )
            if not text:
                self.work.refuse(f"{transition} has no condition", where)
        text = self._with_named(text, where, needed)
        return f"NOT {grouped(text)}" if is_true(condition, "negated") else text

    def _with_named(self, text: str, where: Position, needed: dict[str, Listing]) -> str:
        """A condition, with what each named transition in it stands for."""
        code, edits = Code(text), []
        for root in code.roots:
            if (element := self._transitions.get(key := fold(root[0]))) is not None:
                if key not in self._flags:
                    self._used.add(element)
                    self._flags[key] = self._condition_in(
                        element.findall("{*}body"), root[0], where
                    )
                needed[key], meaning = self._flags[key]
                edits.append(Edit(*root.span(), meaning if root[0] == text else grouped(meaning)))
        return code.edited(edits)

    def _condition_in(
        self, holders: list[Element], name: str, where: Position
    ) -> tuple[Listing, str]:
        body = self._body_in(holders, where)
        if body is None:
            return [], "FALSE"
        if local_name(body) == "ST":
            return self._typed_condition(body, name)
        drawing = Drawing(self.work, body, self._code_of)
        ends = [n for n in drawing.nodes if n.kind in WRITERS and fold(n.text) == fold(name)]
        if not ends:
            self.work.refuse(f"the transition '{name}' writes to nothing of its own name", where)
            return [], "FALSE"
        if self.work.is_matiec:
            listing, texts = drawing.conditions(ends[-1:])
            return listing, texts[0]
        flag = self.work.declare(name, "BOOL", where)
        for node in ends:
            node.text = flag
        return drawing.statements(), flag

    def _typed_condition(self, body: Element, name: str) -> tuple[Listing, str]:
        """It may be an expression, `:= expression;`, or statements that assign to its name."""
        listing, where = self.work.typed_in(body), self.work.at(body)
        code = Code(text_in(listing))
        whole = re.fullmatch(rf"(?is)\s*(?:(?:{re.escape(name)}\s*)?:=)?([^;]*)[;\s]*", code.mask)
        if whole:
            return [], self.work.expression(code.text[whole.start(1) : whole.end(1)], where)
        flag = self.work.declare(name, "BOOL", where)
        own = (Edit(*root.span(), flag) for root in code.roots if fold(root[0]) == fold(name))
        return _ended(with_text(listing, code.edited(own))), flag


def _ended(listing: Listing) -> Listing:
    """Statements with a ; after the last, which editors let one leave out."""
    code = Code(text_in(listing))
    end = len(code.mask.rstrip())
    if _ENDS_WHOLE.search(code.mask[max(0, end - 40) : end]):
        return listing
    return with_text(listing, code.edited([Edit(end, end, ";")]))
