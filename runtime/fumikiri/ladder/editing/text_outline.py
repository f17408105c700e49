"""What a file of Structured Text declares, whether or not it passes `check`."""

from dataclasses import dataclass, field
from functools import lru_cache
from pathlib import Path

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.ladder.editing.outline import Declaration
from fumikiri.program.syntax.nodes import Span
from fumikiri.st.reading.pragmas import OPTIONS, Pragma, read_pragmas
from fumikiri.st.source import Source
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.cursor import Cursor
from fumikiri.st.syntax.file import parse_file
from fumikiri.st.syntax.tokens import tokenize

_KINDS = {"PROGRAM": "program", "FUNCTION_BLOCK": "block", "FUNCTION": "function"}
_SECTIONS = {
    "VAR_INPUT": "inputs",
    "VAR_OUTPUT": "outputs",
    "VAR_IN_OUT": "in_outs",
    "VAR_GLOBAL": "globals",
    "VAR_EXTERNAL": "globals",
}
_BY_ADDRESS = {"%I": "inputs", "%Q": "outputs"}


@dataclass(frozen=True)
class TextDeclaration(Declaration):
    """A declaration, and the line that its name is on."""

    line: int = 0


@dataclass(frozen=True)
class UnitOutline:
    """A `program`, `block`, `function`, `type` or `configuration`, from its first line to its last.

    A structure's `variables` are its fields. An enum has `members`.
    """

    name: str
    kind: str
    line: int
    end_line: int
    doc: str = ""
    variables: list[TextDeclaration] = field(default_factory=list)
    members: list[str] = field(default_factory=list)


@dataclass(frozen=True)
class TextOutline:
    """A file's units in written order, its globals, and the place of each `{use}`'s path."""

    units: list[UnitOutline]
    globals: list[TextDeclaration]
    uses: list[tuple[str, Span]]


@lru_cache(maxsize=32)
def read_text_outline(text: str, path: Path) -> TextOutline:
    """As much of a file as can be read. Its mistakes are left for `check` to report."""
    source = Source(path, text, Diagnostics())
    return _Reader(Cursor(source, tokenize(source))).read()


class _Reader:
    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._source = cursor.source

    def read(self) -> TextOutline:
        pragmas = [each for group in self._cursor.tokens.pragmas.values() for each in group]
        uses = [self._use(each) for each in read_pragmas(self._source, pragmas, ("use",))]
        syntax = parse_file(self._cursor)
        units = [*map(self._type, syntax.types), *map(self._pou, syntax.pous)]
        if written := syntax.configuration:
            runs = [
                TextDeclaration(
                    run.name.text, "locals", run.program.text, line=self._line(run.name)
                )
                for run in written.runs
            ]
            lines = self._lines(written.tokens, written.name)
            units.append(UnitOutline(written.name.text, "configuration", *lines, variables=runs))
        units.sort(key=lambda unit: unit.line)
        return TextOutline(units, [self._variable(each) for each in syntax.globals], uses)

    def _use(self, pragma: Pragma) -> tuple[str, Span]:
        start = self._source.text.rindex(pragma.text, pragma.span.start, pragma.span.end)
        return pragma.text, Span(start, start + len(pragma.text))

    def _pou(self, pou: tree.Pou) -> UnitOutline:
        declared = [*pou.declarations, *([pou.result] if pou.result else [])]
        variables = [self._variable(each) for each in declared]
        lines = self._lines(pou.tokens, pou.name)
        return UnitOutline(pou.name.text, _KINDS[pou.keyword.key], *lines, pou.doc, variables)

    def _type(self, declared: tree.Declaration) -> UnitOutline:
        kind = declared.type
        fields = kind.fields if isinstance(kind, tree.Struct) else []
        members = kind.members if isinstance(kind, tree.Members) else []
        return UnitOutline(
            declared.name.text,
            "type",
            *self._lines(declared.tokens, declared.name),
            declared.doc,
            [self._variable(each) for each in fields],
            [name.text for name, _ in members],
        )

    def _variable(self, declared: tree.Declaration) -> TextDeclaration:
        options = {e.word: e.text for e in read_pragmas(self._source, declared.pragmas, OPTIONS)}
        address = self._written(declared.address)
        section = _BY_ADDRESS.get(address[:2].upper()) or _SECTIONS.get(declared.words[0], "locals")
        if "param" in options:
            section = "params"
        elif "CONSTANT" in declared.words and section != "inputs":
            section = "constants"
        return TextDeclaration(
            declared.name.text,
            section,
            self._written(declared.type),
            self._written(declared.initial),
            declared.doc,
            retain="RETAIN" in declared.words,
            writable="writable" in options,
            command="command" in options,
            at=address,
            unit=options.get("unit", ""),
            line=self._line(declared.name),
        )

    def _written(self, span: Span | None) -> str:
        return " ".join(self._cursor.tokens.blanked[span.start : span.end].split()) if span else ""

    def _line(self, span: Span) -> int:
        return self._source.line_of(span.start)

    def _lines(self, tokens: range, name: Span) -> tuple[int, int]:
        code = self._cursor.tokens.code
        first, last = (code[tokens[0]], code[tokens[-1]]) if tokens else (name, name)
        return self._line(first), self._line(last)
