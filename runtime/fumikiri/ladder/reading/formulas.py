"""Joins an expression's text, its syntax tree and its place in the file."""

from dataclasses import dataclass

from fumikiri.files.yaml_tree import Scalar
from fumikiri.ladder.reading.source import Source
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import DataType
from fumikiri.program.expressions.checker import Checker
from fumikiri.program.model import Expression, Reference
from fumikiri.program.syntax.elements import Piece
from fumikiri.program.syntax.expressions import parse_expression
from fumikiri.program.syntax.nodes import Node, Span, TextError


@dataclass(slots=True)
class Formula:
    """An expression that is all or part of a YAML scalar."""

    source: Source
    scalar: Scalar
    piece: Piece

    @classmethod
    def of(cls, source: Source, scalar: Scalar) -> "Formula":
        """The expression that fills a scalar."""
        return cls(source, scalar, Piece(scalar.text, 0))

    @property
    def checker(self) -> Checker:
        """A checker that reports at this expression's place."""
        return Checker(self.source.scope, self.report, self.source.suggest)

    def parse(self) -> Node | None:
        """The syntax tree, or None after an error."""
        try:
            return parse_expression(self.piece.text)
        except TextError as error:
            self.report(error.code, error.message, Span(error.start, error.end), error.hint)
            return None

    def value(self, wanted: DataType | None) -> Expression | None:
        """The typed expression, or None after an error."""
        node = self.parse()
        return self.checker.value(node, wanted) if node else None

    def value_for(self, target: Reference | None) -> Expression | None:
        """The expression as it can be written to `target`. With none, its names are checked."""
        node = self.parse()
        if node is None or target is None:
            return self.checker.value(node, None) if node else None
        return self.checker.value_for(target, node)

    def text(self, span: Span | None = None) -> str:
        """The expression, or a part of it, on one line."""
        written = self.piece.text[span.start : span.end] if span else self.piece.text
        return " ".join(written.split())

    def report(self, code: Code, message: str, span: Span, hint: str) -> None:
        """Note a problem in part of the expression."""
        offset = self.piece.offset
        position = self.source.locate(self.scalar, offset + span.start, offset + span.end)
        self.source.report(code, message, position, hint)
