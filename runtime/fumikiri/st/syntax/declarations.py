"""Declarations of variables, fields and types, with their initial values."""

from collections.abc import Callable
from dataclasses import replace
from typing import TypeVar

from fumikiri.program.expressions.functions import FUNCTION_NAMES
from fumikiri.program.limits import MAX_TYPE_DEPTH
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.cursor import Cursor, MistakeError
from fumikiri.st.syntax.tokens import RESERVED, Kind, Token

_Item = TypeVar("_Item")

SECTIONS = frozenset(word for word in RESERVED if word.startswith("VAR"))
_QUALIFIERS = ("CONSTANT", "RETAIN", "NON_RETAIN", "PERSISTENT")
_REFUSED_SECTIONS = {
    "VAR_CONFIG": "give each variable its address or its value where it is declared",
    "VAR_ACCESS": "OPC UA shows every variable; mark one {writable} to let operators set it",
    "VAR_STAT": "use a global",
    "VAR_INST": "use VAR",
}
_BY_NAME = "pass the variable as VAR_IN_OUT"
_MAX_NESTING = 2 * MAX_TYPE_DEPTH


class DeclarationParser:
    """A declaration that has a mistake is kept, with no type, so that its uses raise no more."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor

    def section(self) -> list[tree.Declaration]:
        """From VAR, or one of its kin, to END_VAR."""
        cursor = self._cursor
        opening = cursor.advance()
        words = [opening.key]
        while cursor.token.key in _QUALIFIERS and cursor.ahead(1).key not in (":", ","):
            words.append(cursor.advance().key)
        if hint := _REFUSED_SECTIONS.get(opening.key):
            cursor.refuse(f"{opening.key} sections", opening, hint)
            if opening.key in ("VAR_CONFIG", "VAR_ACCESS"):
                while cursor.advance().key not in ("END_VAR", ""):
                    pass
                return []
            words[0] = "VAR"
        return self.list_until("END_VAR", opening, tuple(words))

    def list_until(
        self, closing: str, opening: Token, words: tuple[str, ...]
    ) -> list[tree.Declaration]:
        """Declarations, and the word that closes them."""
        cursor, found = self._cursor, list[tree.Declaration]()
        while cursor.token.kind is not Kind.END and (
            cursor.token.key not in RESERVED or cursor.ahead(1).key in (":", ",")
        ):
            if cursor.ahead(1).key in (":=", "(") and closing == "END_VAR":
                break
            found += [] if cursor.take(";") else self._declarations(words)
        if not cursor.take(closing):
            cursor.mistake(f"this {opening.key} is never closed", opening, f"add {closing}")
        cursor.take(";")
        return found

    def _declarations(self, words: tuple[str, ...]) -> list[tree.Declaration]:
        cursor, first = self._cursor, self._cursor.place
        names: list[Token] = []
        shared = tree.Declaration(cursor.token, words, pragmas=cursor.tokens.pragmas.pop(first, []))
        try:
            while not names or cursor.take(","):
                is_unnamed = cursor.token.key == "AT" and cursor.ahead(1).text.startswith("%")
                names.append(cursor.ahead(1) if is_unnamed else cursor.name("a name"))
            self._rest_of(shared, len(names))
        except MistakeError:
            shared.type = None
            cursor.place = max(cursor.place, first + (cursor.token.kind is not Kind.END))
            cursor.skip_to(RESERVED - {"OF", "TO"})
        shared.tokens = range(first, cursor.place)
        return [replace(shared, name=name) for name in names]

    def _rest_of(self, declaration: tree.Declaration, count: int) -> None:
        cursor = self._cursor
        self._address(declaration, count)
        if cursor.token.key == "EXTENDS":
            raise cursor.refuse(
                "types that extend others", cursor.token, "hold the other as a field"
            )
        cursor.expect(":", "write 'Name : TYPE;'")
        declaration.type = self.type()
        if declaration.address is None:  # OpenPLC 4 writes it after the type.
            self._address(declaration, count)
        if edge := cursor.take("R_EDGE", "F_EDGE"):
            raise cursor.refuse("inputs with an edge", edge, "call an R_TRIG or an F_TRIG inside")
        if cursor.take(":="):
            declaration.initial = self._initial()
            if cursor.token.key == "," and not isinstance(declaration.initial, tree.Items):
                declaration.initial = self._bare_items(declaration.initial)
        if not (cursor.take(";") or isinstance(declaration.type, tree.Struct)):
            if cursor.token.key not in RESERVED and cursor.ahead(1).key not in (":", ",", "AT"):
                raise cursor.expected("';'")
            if cursor.token.key != "END_TYPE":
                cursor.supply(";")
        declaration.doc = cursor.comment_after(cursor.previous)

    def _address(self, declaration: tree.Declaration, count: int) -> None:
        cursor = self._cursor
        if cursor.ahead(1).key not in (":", ",") and cursor.take("AT"):
            if not cursor.token.text.startswith("%") or cursor.token.kind is not Kind.VALUE:
                raise cursor.expected("an address", "write one such as %IX0.0 or %QW3")
            declaration.address = cursor.advance()
            if count > 1 and not cursor.previous.text.endswith("*"):
                raise cursor.mistake("only one variable can be here", cursor.previous, "list each")

    def type(self) -> tree.TypeSyntax:
        """What follows the colon."""
        cursor = self._cursor
        first = cursor.token
        if first.key == "REF_TO" or (
            first.key in ("POINTER", "REFERENCE") and cursor.ahead(1).key == "TO"
        ):
            raise cursor.refuse(
                "pointers" if first.key == "POINTER" else "references", first, _BY_NAME
            )
        if first.key == "UNION" and cursor.ahead(1).kind is Kind.WORD:
            error = cursor.refuse(
                "unions", first, "use a structure, and convert between its fields"
            )
            while cursor.token.key not in ("END_TYPE", "") and cursor.advance().key != "END_UNION":
                pass
            raise error
        with cursor.nested("types", _MAX_NESTING):
            if cursor.take("STRUCT"):
                fields = self.list_until("END_STRUCT", first, ("STRUCT",))
                return tree.Struct(first.start, first.end, fields)
            if first.key == "ARRAY" and cursor.ahead(1).key == "[":
                return self._array()
        if first.key == "(":
            return self._members(None)
        return self._named(cursor.name("a type"))

    def _named(self, name: Token) -> tree.TypeSyntax:
        cursor = self._cursor
        if name.key in ("STRING", "WSTRING") and (opening := cursor.take("[", "(")):
            length = cursor.formula()
            cursor.expect("]" if opening.key == "[" else ")")
            return tree.NamedType(*cursor.since(name), name, length)
        if cursor.token.key != "(":
            return tree.NamedType(name.start, name.end, name)
        if cursor.ahead(1).kind is Kind.WORD and cursor.ahead(2).key in (":=", ",", ")"):
            return self._members(name)
        cursor.advance()
        bounds = self._range()
        cursor.expect(")")
        return tree.NamedType(*cursor.since(name), name, None, bounds)

    def _array(self) -> tree.ArrayOf:
        cursor = self._cursor
        first = cursor.advance()
        cursor.advance()
        if cursor.token.key == "*":
            raise cursor.refuse("arrays of any length", cursor.token, "give it a range, as in 1..4")
        ranges = self._separated(self._range, "]")
        cursor.expect("OF", "write ARRAY[1..4] OF INT")
        item = self.type()
        return tree.ArrayOf(*cursor.since(first), ranges, item)

    def _range(self) -> tuple[tree.Formula, tree.Formula]:
        low = self._cursor.formula()
        self._cursor.expect("..", "write a range as 1..4")
        return low, self._cursor.formula()

    def _members(self, base: Token | None) -> tree.Members:
        cursor = self._cursor
        first = cursor.advance()

        def member() -> tuple[Token, tree.Formula | None]:
            return cursor.name("a member"), cursor.formula() if cursor.take(":=") else None

        members = self._separated(member, ")")
        is_based = cursor.token.kind is Kind.WORD and cursor.ahead(1).key in (";", ":=")
        if base is None and is_based and cursor.token.key not in RESERVED:
            base = cursor.advance()
        return tree.Members(*cursor.since(first), members, base)

    def _separated(self, read: Callable[[], _Item], closing: str) -> list[_Item]:
        items = [read()]
        while self._cursor.take(",") and self._cursor.token.key != closing:
            items.append(read())
        self._cursor.expect(closing, f"add ',' or '{closing}'")
        return items

    def _initial(self) -> tree.InitialSyntax:
        cursor = self._cursor
        first = cursor.token
        with cursor.nested("initial values", _MAX_NESTING):
            if cursor.take("["):
                items = self._separated(self._item, "]")
                return tree.Items(*cursor.since(first), items)
            if first.key == "(" and cursor.ahead(2).key == ":=":
                cursor.advance()
                fields = self._separated(self._field, ")")
                return tree.Fields(*cursor.since(first), fields)
        return cursor.formula()

    def _field(self) -> tuple[Token, tree.InitialSyntax]:
        name = self._cursor.advance()
        self._cursor.expect(":=", "write (Field := value, ...)")
        return name, self._initial()

    def _item(self) -> tuple[tree.Formula | None, list[tree.InitialSyntax]]:
        cursor = self._cursor
        first = cursor.token
        is_function = first.key in FUNCTION_NAMES or "TO_" in first.key
        if first.kind is Kind.SIGN or cursor.ahead(1).key != "(" or is_function:
            return None, [self._initial()]
        cursor.place += 2
        values = [] if cursor.take(")") else self._separated(self._initial, ")")
        return cursor.parsed(first.start, first.end), values

    def _bare_items(self, first: tree.InitialSyntax) -> tree.Items:
        """CODESYS 2 writes an array's values with no brackets."""
        items: list[tuple[tree.Formula | None, list[tree.InitialSyntax]]] = [(None, [first])]
        while self._cursor.take(","):
            items.append(self._item())
        return tree.Items(*self._cursor.since(first), items)
