"""Types the expressions of one unit, each at its place in the file."""

from fumikiri.program.codes import Code
from fumikiri.program.datatypes import LINT, DataType, Value
from fumikiri.program.expressions.checker import Checker
from fumikiri.program.model import Expression
from fumikiri.program.statements import Mention
from fumikiri.program.syntax.nodes import Span
from fumikiri.st.source import Source
from fumikiri.st.syntax.tree import Formula


class Formulas:
    """One checker, which is pointed at each formula in turn. None means an error was reported."""

    def __init__(self, source: Source) -> None:
        self.source = source
        self._checker = Checker(source.scope, self._note, source.suggest)
        self._mentions: list[Mention] = []
        self._offset = 0

    def at(self, span: Span) -> Checker:
        """The checker, for nodes whose spans count from the start of `span`."""
        self._collect()
        self._offset = span.start
        return self._checker

    def value(self, formula: Formula, wanted: DataType | None) -> Expression | None:
        """An expression as the wanted type. If that is not known, only its names are checked."""
        return self.at(formula).value(formula.node, wanted) if formula.node else None

    def constant(self, formula: Formula, wanted: DataType) -> Value | None:
        """A value that is known before the first scan."""
        return self.at(formula).constant(formula.node, wanted) if formula.node else None

    def number(self, formula: Formula) -> int | None:
        """A whole number that is known before the first scan."""
        number = self.constant(formula, LINT)
        return None if number is None else int(number)

    def mentions(self) -> tuple[Mention, ...]:
        """Where the formulas so far named variables, in the file's order."""
        self._collect()
        return tuple(sorted(self._mentions, key=lambda mention: mention.start))

    def _collect(self) -> None:
        offset, found = self._offset, self._checker.mentions
        self._mentions += [
            Mention(start + offset, end + offset, reference, is_written)
            for start, end, reference, is_written in found
        ]
        found.clear()

    def _note(self, code: Code, message: str, span: Span, hint: str) -> None:
        self.source.note(
            code, message, Span(self._offset + span.start, self._offset + span.end), hint
        )


def on_one_line(text: str) -> str:
    """Code as a message or a diagram shows it."""
    return " ".join(text.split())
