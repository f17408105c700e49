"""A place among a file's tokens, and the steps that every part of the parser takes from there.

The grammar of expressions is lark's, shared with ladder. What stands around them is parsed by
descent, because that can skip to the next statement after a mistake, and so report them all.
"""

from bisect import bisect_left
from collections.abc import Container, Iterator
from contextlib import contextmanager

from fumikiri.files.diagnostics import MAX_SHOWN, InputError
from fumikiri.program.codes import Code
from fumikiri.program.limits import MAX_FORMULA_LENGTH
from fumikiri.program.names import KEYWORDS
from fumikiri.program.syntax.expressions import parse_expression
from fumikiri.program.syntax.nodes import Node, Span, TextError
from fumikiri.st.source import Source
from fumikiri.st.syntax.tokens import RESERVED, Kind, Token, Tokens
from fumikiri.st.syntax.tree import Formula

_MAX_ERRORS = 5 * MAX_SHOWN

_OPERATOR_WORDS = KEYWORDS - {"TRUE", "FALSE"}
_ENDS_A_FORMULA = frozenset({":=", ":", "..", ",", ")", "]"})


class MistakeError(Exception):
    """A mistake has been reported. Whoever catches this skips to where parsing can go on."""


class Cursor:
    """`token` is the next one to be read."""

    def __init__(self, source: Source, tokens: Tokens) -> None:
        self.source = source
        self.tokens = tokens
        self.place = 0
        self._code = tokens.code
        self._comment_starts = [comment.start for comment in tokens.comments]
        self._depths: dict[str, int] = {}
        self._last_mistake = -1

    @property
    def token(self) -> Token:
        """The next token."""
        return self._code[self.place]

    @property
    def previous(self) -> Token:
        """The token that was read last."""
        return self._code[max(0, self.place - 1)]

    def ahead(self, count: int) -> Token:
        """The token `count` after the next."""
        return self._code[min(self.place + count, len(self._code) - 1)]

    def advance(self) -> Token:
        """Read the next token."""
        token = self.token
        self.place += token.kind is not Kind.END
        return token

    def take(self, *keys: str) -> Token | None:
        """Read the next token, if it is one of these."""
        return self.advance() if self.token.key in keys else None

    def expect(self, key: str, hint: str = "") -> Token:
        """Read a token that must come next."""
        if self.token.key != key:
            raise self.expected(f"'{key}'", hint)
        return self.advance()

    def supply(self, key: str) -> None:
        """Read a token that must come next. If it is missing, go on as if it were there."""
        if not self.take(key):
            self.mistake(f"'{key}' is missing after this", self.previous, f"add '{key}'")

    def name(self, what: str) -> Token:
        """Read a name."""
        token = self.token
        if token.key in RESERVED and self.ahead(1).key in (":", ",", "AT"):
            message = f"'{token.text}' cannot be a name"
            hint = "the language keeps this word for itself; choose another"
            self.source.note(Code.BAD_NAME, message, token, hint)
        elif token.kind is not Kind.WORD or token.key in RESERVED:
            raise self.expected(what)
        return self.advance()

    def expected(self, what: str, hint: str = "") -> MistakeError:
        """Report that the next token is not what belongs there."""
        found = f"found '{self.token.text[:40]}'" if self.token.text else "the file ends"
        return self.mistake(
            f"expected {what}, but {found}", self.token, hint or f"write {what} here"
        )

    def mistake(
        self, message: str, span: Span, hint: str, code: Code = Code.BAD_SYNTAX
    ) -> MistakeError:
        """Report a mistake, unless it only follows from the last one."""
        is_at_cut = self.tokens.is_cut and self.token.kind is Kind.END
        if self.place != self._last_mistake and not is_at_cut:
            self.source.note(code, message, span, hint)
        self._last_mistake = self.place
        if self.source.problems.error_count > _MAX_ERRORS:
            raise InputError(self.source.problems)
        return MistakeError()

    def refuse(self, what: str, span: Span, hint: str) -> MistakeError:
        """Report something that is Structured Text, but that Fumikiri does not run."""
        self._last_mistake = -1
        return self.mistake(f"{what} are not supported", span, hint, Code.NOT_SUPPORTED)

    def skip_to(self, keys: Container[str]) -> None:
        """Skip past the next `;`, or up to one of `keys`."""
        while self.token.kind is not Kind.END and self.token.key not in keys:
            if self.advance().key == ";":
                return

    def since(self, first: Span) -> tuple[int, int]:
        """The start and the end of what has been read from `first` on."""
        return first.start, max(first.end, self.previous.end)

    @contextmanager
    def nested(self, what: str, limit: int) -> Iterator[None]:
        """Go one level deeper. Past the limit, no more of the file is read."""
        self._depths[what] = self._depths.get(what, 0) + 1
        if self._depths[what] > limit:
            message, at = (
                f"{what} nest deeper than the limit of {limit}",
                self.source.at(self.token),
            )
            raise self.source.problems.fatal(
                Code.PAST_LIMIT, message, at, "move the inner part out"
            )
        try:
            yield
        finally:
            self._depths[what] -= 1

    def formula(self) -> Formula:
        """Read an expression."""
        first, count = self.token, self.formula_length()
        if not count:
            raise self.expected("a value", "write a name, a literal or an expression")
        self.place += count
        return self.parsed(first.start, self.previous.end)

    def parsed(self, start: int, end: int, text: str | None = None) -> Formula:
        """The expression that fills part of the file. `text` stands in for that part."""
        text = text or self.tokens.blanked[start:end]
        node: Node | None = None
        try:
            node = parse_expression(text, MAX_FORMULA_LENGTH)
        except TextError as error:
            span = Span(start + error.start, start + error.end)
            if text[error.start : error.end] == "^" and _is_dereference(text, error.end):
                self.refuse("pointers", span, "pass the variable as VAR_IN_OUT")
            else:
                self._last_mistake = -1
                self.mistake(error.message, span, error.hint, error.code)
        return Formula(start, end, text, node)

    def formula_length(self) -> int:
        """How many of the next tokens belong to an expression."""
        code, depth, place = self._code, 0, self.place
        while (token := code[place]).kind is not Kind.END and (key := token.key) != ";":
            if key in RESERVED:
                is_pin = depth > 0 and code[place + 1].key in (":=", "=>")
                if not is_pin and (place == self.place or code[place - 1].key != "."):
                    break
            elif key in ("(", "["):
                depth += 1
            elif not depth and (key in _ENDS_A_FORMULA or self._starts_a_new_line(place)):
                break
            elif key in (")", "]"):
                depth -= 1
            place += 1
        return place - self.place

    def _starts_a_new_line(self, place: int) -> bool:
        """Whether two operands meet across a line end, as they do where a `;` is missing."""
        before, token = self._code[place - 1], self._code[place]
        return (
            token.kind is not Kind.SIGN
            and (before.kind is not Kind.SIGN or before.key in (")", "]"))
            and place > self.place
            and _OPERATOR_WORDS.isdisjoint((before.key, token.key))
            and "\n" in self.tokens.blanked[before.end : token.start]
        )

    def comment_after(self, token: Token) -> str:
        """The text of a comment that follows a token directly, on the same line."""
        number = bisect_left(self._comment_starts, token.end)
        for comment in self.tokens.comments[number : number + 1]:
            if not self.tokens.blanked[token.end : comment.start].strip(" \t"):
                return _content(comment)
        return ""

    def comment_before(self, token: Token) -> str:
        """The text of the comments that fill the lines just above a token."""
        number, found = bisect_left(self._comment_starts, token.start), list[str]()
        start, source = token.start, self.source
        while number and (comment := self.tokens.comments[number - 1]):
            line_start = source.line_starts[source.line_of(comment.start) - 1]
            is_next = source.line_of(comment.end) == source.line_of(start) - 1
            if not is_next or self.tokens.blanked[line_start:start].strip():
                break
            found.append(_content(comment))
            number, start = number - 1, comment.start
        return " ".join(filter(None, reversed(found)))


def _is_dereference(text: str, end: int) -> bool:
    following = text[end:].lstrip()
    return not (following[:1].isalnum() or following[:1] == "(") or "THIS" in text.upper()


def _content(comment: Token) -> str:
    """CODESYS 2 keeps its own settings in comments that start with @."""
    inner = comment.text[2:] if comment.text.startswith("//") else comment.text[2:-2]
    text = " ".join(inner.strip("*/").split())
    return "" if text.startswith("@") else text
