"""Structured Text's expression grammar."""

import re
from dataclasses import replace
from functools import cache, lru_cache
from itertools import islice, pairwise
from typing import cast

from lark import Lark, Token, Transformer, UnexpectedInput, v_args

from fumikiri.program.codes import Code
from fumikiri.program.limits import MAX_EXPRESSION_DEPTH, MAX_EXPRESSION_LENGTH
from fumikiri.program.names import KEYWORDS
from fumikiri.program.syntax.literals import parse_bit, parse_literal, parse_text
from fumikiri.program.syntax.mistakes import explain
from fumikiri.program.syntax.nodes import (
    Binary,
    BitOf,
    Call,
    Formal,
    Index,
    Literal,
    Member,
    Name,
    Node,
    TextError,
    Unary,
    levels,
)

# \w misses the combining marks that many scripts need, so anything past ASCII may be in a name.
LETTER = r"(?:\w|[^\x00-\x7f\s])"
_NAME = rf"(?![0-9]){LETTER}+"
DATE_PATTERN = (
    r"(?:D|DATE)#[0-9]+-[0-9]+-[0-9]+|(?:TOD|TIME_OF_DAY)#[0-9]+(?::[0-9]+){1,2}(?:\.[0-9]+)?"
    r"|(?:DT|DATE_AND_TIME)#[0-9]+(?:-[0-9]+){3}(?::[0-9]+){1,2}(?:\.[0-9]+)?"
)
TEXT_PATTERN = r"""(?:W?STRING#)?(?:'(?:[^'$\n]|\$.|'')*+'|"(?:[^"$\n]|\$.)*+")"""
ADDRESS_PATTERN = r"%(?:[IQM][XBWDL]?(?:[0-9]+(?:\.[0-9]+)*|\*)|X[0-9]+)"
_PLAIN = re.compile(rf"(NOT\s+)?({_NAME})", re.IGNORECASE)

_GRAMMAR = rf"""
?start: or
?or: xor | or OR xor -> binary
?xor: and | xor XOR and -> binary
?and: equality | and AND equality -> binary
?equality: order | equality EQUALITY order -> binary
?order: sum | order ORDER sum -> binary
?sum: product | sum SIGN product -> binary
?product: power | product (PRODUCT | MOD) power -> binary
?power: factor | power POWER factor -> binary
?factor: atom | (NOT | SIGN) factor -> unary
?atom: reference
     | (LITERAL | MOMENT) -> literal
     | TRUTH -> truth
     | OPEN or CLOSE -> group
     | TEXT -> text
     | (name | AND | OR | XOR | MOD) OPEN (_argument (COMMA _argument?)*)? CLOSE -> call
     | NOT OPEN formal or (COMMA _argument)* CLOSE -> call
     | reference "." (LITERAL | ADDRESS) -> bit
_argument: or | formal or?
formal: name (ASSIGN | ARROW) | NOT name ARROW
?reference: name
     | ADDRESS -> name
     | reference "." name -> member
     | reference "[" or (COMMA or)* CLOSE_INDEX -> index
name: NAME

TEXT.5: /{TEXT_PATTERN}/i
MOMENT.4: /{DATE_PATTERN}/i
ADDRESS: /{ADDRESS_PATTERN}/i
LITERAL.3: /[0-9]+#\w*/
     | /(?:L?REAL#[+-]?)?[0-9][0-9_]*(?:\.[0-9_]+)?(?:e[+-]?[0-9]+)?[\w.]*/i
     | /(?!L?REAL#[+-]?[0-9]){_NAME}#[+-]?(?:{LETTER}|[.#])*/i
OR.2: /OR(?!{LETTER})/i
XOR.2: /XOR(?!{LETTER})/i
AND.2: /AND(?!{LETTER})|&(?!&)/i
NOT.2: /NOT(?!{LETTER})/i
MOD.2: /MOD(?!{LETTER})/i
PRODUCT: /\*(?!\*)|\//
POWER: "**"
ASSIGN: ":="
ARROW: "=>"
TRUTH.2: /(?:TRUE|FALSE)(?!{LETTER})/i
EQUALITY.2: /=(?![=<>])|<>/
ORDER: /[<>]=?/
SIGN: /[+-]/
COMMA: ","
OPEN: "("
CLOSE: ")"
CLOSE_INDEX: "]"
NAME: /{_NAME}/
%ignore /\s+/
"""


def _start(token: Token) -> int:
    return token.start_pos or 0


def _end(token: Token) -> int:
    return _start(token) + len(token)


@v_args(inline=True)
class _TreeBuilder(Transformer[Token, Node]):
    """Has one method for each named alternative of the grammar."""

    def name(self, token: Token) -> Node:
        return Name(_start(token), _end(token), str(token))

    def literal(self, token: Token) -> Node:
        return parse_literal(str(token), _start(token))

    def truth(self, token: Token) -> Node:
        return Literal(_start(token), _end(token), token.upper() == "TRUE", "BOOL")

    def group(self, opening: Token, inner: Node, closing: Token) -> Node:
        return replace(inner, start=_start(opening), end=_end(closing))

    def member(self, base: Node, name: Name) -> Node:
        return Member(base.start, name.end, base, name)

    def index(self, base: Node, *rest: Node | Token) -> Node:
        end = _end(cast("Token", rest[-1]))
        for index in rest:
            if not isinstance(index, Token):
                base = Index(base.start, end, base, index)
        return base

    def bit(self, base: Node, number: Token) -> Node:
        return BitOf(base.start, _end(number), base, parse_bit(str(number), _start(number)))

    def text(self, token: Token) -> Node:
        return parse_text(str(token), _start(token))

    def formal(self, *parts: Name | Token) -> Formal:
        name, sign = cast("tuple[Name, Token]", parts[-2:])
        return Formal(name.start, _end(sign), name, sign == "=>", len(parts) > 2)

    def call(self, function: Name | Token, *rest: Node | Formal | Token) -> Node:
        if isinstance(function, Token):
            function = Name(_start(function), _end(function), str(function))
        # A name with no value after it, as CODESYS's editor leaves them, sets nothing.
        given = [
            (item, before if isinstance(before, Formal) else None)
            for before, item in pairwise(rest)
            if not isinstance(item, Token | Formal)
        ]
        arguments, formals = zip(*given, strict=True) if given else ((), ())
        return Call(function.start, _end(cast("Token", rest[-1])), function, arguments, formals)

    def unary(self, operator: Token, operand: Node) -> Node:
        start = _start(operator)
        if operator == "+":
            return operand
        # The sign belongs to the literal, or -128 would not be a SINT.
        if operator == "-" and isinstance(operand, Literal) and operand.type_name is None:
            return Literal(start, operand.end, -operand.value, None)
        return Unary(start, operand.end, operator.upper(), operand)

    def binary(self, left: Node, operator: Token, right: Node) -> Node:
        spelling = "AND" if operator == "&" else operator.upper()
        return Binary(left.start, right.end, spelling, left, right)


@cache
def _parser() -> Lark:
    return Lark(_GRAMMAR, parser="lalr", lexer="basic", transformer=_TreeBuilder())


@lru_cache(maxsize=4096)
def parse_expression(text: str, max_length: int = MAX_EXPRESSION_LENGTH) -> Node:
    """Parse an expression, or raise TextError."""
    if len(text) > max_length:
        raise _past_limit(f"longer than {max_length} characters", text)
    # Most contacts and coils are `X` or `not X`, and need no parser.
    if (plain := _PLAIN.fullmatch(text)) and plain[2].upper() not in KEYWORDS:
        name = Name(plain.start(2), len(text), plain[2])
        return Unary(0, len(text), "NOT", name) if plain[1] else name
    try:
        root = cast("Node", _parser().parse(text))
    except UnexpectedInput as error:
        token = getattr(error, "token", None)
        at_end = token is not None and token.type == "$END"
        raise explain(text, len(text) if at_end else error.pos_in_stream or 0) from None
    if any(islice(levels(root), MAX_EXPRESSION_DEPTH, None)):
        raise _past_limit(f"more than {MAX_EXPRESSION_DEPTH} operations deep", text)
    return root


def _past_limit(excess: str, text: str) -> TextError:
    hint = "work out part of it earlier, and keep that in a variable"
    return TextError(Code.PAST_LIMIT, f"this expression is {excess}", 0, len(text), hint)
