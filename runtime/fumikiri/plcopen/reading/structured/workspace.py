"""What the translators of one POU share: its names, its helper variables and its problems."""

import re
from dataclasses import replace

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.xml import Element, local_name
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.declarations import Declaration, closed_up
from fumikiri.plcopen.reading.project import Origin, Pou, Project
from fumikiri.plcopen.reading.scope import Scope
from fumikiri.plcopen.reading.structured.code import Code, Edit, Span, stray_end
from fumikiri.plcopen.reading.structured.listing import Line, Listing
from fumikiri.program.names import KEYWORDS, fold
from fumikiri.st.syntax.tokens import RESERVED

MAX_REFERENCE_LENGTH = 1000

_CONDITIONAL = re.compile(r"(?i)\{\s*(?:IF|ELSIF|ELSE|END_IF|define|undefine)\b")
_SPACED_LITERAL = re.compile(
    r"(?i)\b(?:T|TIME) ?#[-+ ]*(?:[0-9][0-9_.]* ?(?:ms|[dhms])_? ?)+(?!\w)"
)
# The one line of C that people copy from matiec's own timers into theirs.
_READS_CLOCK = re.compile(r"\{\s*__SET_VAR\(data__->,\s*(\w+),\s*,\s*__CURRENT_TIME\);?\s*\}")
_KINDS = {"{": "pragma", "'": "string", '"': "string"}


class Workspace:
    """`helpers` are the variables that the translation adds."""

    def __init__(self, pou: Pou, project: Project) -> None:
        self.pou, self.project = pou, project
        self.scope = Scope(pou, project)
        self.problems = Diagnostics()
        self.helpers: list[Declaration] = []
        self.is_matiec = project.origin is Origin.MATIEC

    def at(self, element: Element) -> Position:
        """Where an element starts."""
        return self.project.at(element)

    def refuse(
        self,
        words: str,
        position: Position,
        hint: str = "",
        code: PlcOpenCode = PlcOpenCode.NO_EQUIVALENT,
    ) -> None:
        """Note something that keeps the POU from being imported whole."""
        self.problems.error(code, f"{self.pou.name}: {words}", position, hint)

    def warn(
        self,
        words: str,
        position: Position,
        hint: str = "",
        code: PlcOpenCode = PlcOpenCode.DIFFERS,
    ) -> None:
        """Note a difference, or something that is left out."""
        self.problems.warn(code, f"{self.pou.name}: {words}", position, hint)

    def is_taken(self, name: str) -> bool:
        """Whether a variable or a POU has this name."""
        return name.upper() in RESERVED | KEYWORDS or any(
            fold(name) in each
            for each in (self.scope.declarations, self.project.globals, self.project.pous)
        )

    def type_of(self, reference: str) -> str:
        """The type of a variable or a part of one, if that is known. A POU's name is its own."""
        plain = "".join(reference.split()) if len(reference) <= MAX_REFERENCE_LENGTH else ""
        if fold(plain) not in self.scope.declarations and fold(plain) in self.project.pous:
            return plain
        return self.scope.type_of(plain) or ""

    def declare(
        self, name: str, type_name: str, position: Position, initial: str = "", doc: str = ""
    ) -> str:
        """Add a variable, and give its name: `name`, with a number after it if that is taken."""
        name = re.sub(r"\W+", "_", name)[:100]
        if self.is_taken(name):
            name = self.scope.declare(name, type_name, position)
        helper = Declaration(
            name, "helper", type_name, position, initial, doc=" ".join(doc.split())
        )
        self.scope.declarations[fold(name)] = helper
        self.helpers.append(helper)
        return name

    def add_input(self, name: str, position: Position, doc: str) -> None:
        """Add a BOOL input, which callers know by this name."""
        self.helpers.append(Declaration(name, "inputVars", "BOOL", position, doc=doc))

    def typed_in(self, element: Element) -> Listing:
        """The ST in an element, line for line."""
        holder = next(iter(element), element) if local_name(element) == "ST" else element
        written = "".join(_text_parts(element))
        text = self._made_plain(written, self.at(holder))
        start = self.at(holder)
        listing = [
            Line(each.rstrip(), replace(start, line=start.line + number), is_typed=True)
            for number, each in enumerate(text.split("\n"))
        ]
        if word := stray_end(Code(text)):
            where = listing[text.count("\n", 0, word.start())].position
            self.refuse(f"{word[0]} ends something that did not begin in this text", where)
        filled = [number for number, line in enumerate(listing) if line.text]
        return listing[filled[0] : filled[-1] + 1] if filled else []

    def expression(self, written: str, position: Position) -> str:
        """An expression on one line, fit to stand inside a statement."""
        code = Code(self._made_plain(written, position))
        code = Code(code.text[: len(code.mask.rstrip("; \t\n"))])  # CODESYS allows a ; after it.
        depth = 0
        for character in code.mask:
            depth += (character == "(") - (character == ")")
            if depth < 0:
                break
        if depth or ";" in code.mask:
            self.refuse(f"'{' '.join(written.split())[:60]}' is not one expression", position)
        return code.on_one_line()

    def _made_plain(self, written: str, start: Position) -> str:
        """Text in which nothing is left open, which would swallow what is written after it."""
        code = Code(written.replace("\r\n", "\n").replace("\r", "\n"), nests=not self.is_matiec)
        if self.is_matiec and (nested := Code(code.text)).spans != code.spans:
            # Left to itself matiec ends a comment at the first *), but it can be told to nest.
            code = nested if "*)" in code.mask else code
        edits = [
            Edit(found.start(), found.start() + len(found[0].rstrip()), closed_up(found[0]))
            for found in _SPACED_LITERAL.finditer(code.mask)
        ]
        for span in code.spans:
            inside = code.text[span.start : span.end]
            if clock := _READS_CLOCK.fullmatch(inside):
                edits.append(Edit(span.start, span.end, f"{clock[1]} := TIME();"))
            elif objection := self._objection(span, inside):
                line = start.line + code.text.count("\n", 0, span.start)
                self.refuse(objection, replace(start, line=line))
            elif span.mark == "(*" and inside.count("(*") > inside.count("*)"):
                edits.append(Edit(span.start + 2, span.end, inside[2:].replace("(*", "( *")))
        return code.edited(edits)

    def _objection(self, span: Span, inside: str) -> str | None:
        if not span.is_closed:
            return f"a {_KINDS.get(span.mark, 'comment')} is never closed"
        if span.mark == "{" and self.is_matiec:
            return "matiec runs what stands between { and } as C, which has no equivalent"
        if _CONDITIONAL.match(inside):
            return f"the pragma {inside[:60]} chooses what is compiled, which has no equivalent"
        return None


def _text_parts(element: Element) -> list[str]:
    parts = ["\n" if local_name(element) == "br" else element.text or ""]
    for number, child in enumerate(element):
        starts_line = number > 0 and local_name(child) in ("p", "div")
        parts += ["\n" * starts_line, *_text_parts(child), child.tail or ""]
    return parts
