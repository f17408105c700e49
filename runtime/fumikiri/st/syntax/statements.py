"""The statements of a program, a block or a function."""

from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace

from fumikiri.program.limits import MAX_LOOP_DEPTH, MAX_STATEMENT_DEPTH
from fumikiri.program.syntax.nodes import Call, Name
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.cursor import Cursor, MistakeError
from fumikiri.st.syntax.tokens import RESERVED, Kind, Token

FILE_WORDS = frozenset(
    {"FUNCTION", "FUNCTION_BLOCK", "PROGRAM", "TYPE", "CONFIGURATION", "VAR_GLOBAL"}
)
ENDS_A_UNIT = FILE_WORDS | {"END_FUNCTION", "END_FUNCTION_BLOCK", "END_PROGRAM", ""}

_OPENERS = {"ELSE": "IF", "ELSIF": "IF", "UNTIL": "REPEAT", "THEN": "IF", "DO": "FOR or WHILE"}
_MISSPELT = {"ELSEIF": "ELSIF", "ELIF": "ELSIF"} | {
    f"END{word}": f"END_{word}" for word in ("IF", "CASE", "FOR", "WHILE", "REPEAT")
}
CLASSES_HINT = "write a block for each job, with its own inputs and outputs"
_CHARTS = "draw it in an editor, and use `fumikiri import` on the project"
# Each word, what it starts, the advice, and the word that ends it.
_FOREIGN = {
    "METHOD": ("methods", CLASSES_HINT, "END_METHOD"),
    "PROPERTY": ("properties", CLASSES_HINT, "END_PROPERTY"),
    "ACTION": ("actions in a text file", _CHARTS, "END_ACTION"),
    "INITIAL_STEP": ("charts in a text file", _CHARTS, ""),
    **dict.fromkeys(("LD", "LDN", "CAL"), ("instruction lists (IL)", "rewrite it in ST", "")),
    "JMP": ("jumps", "write it with IF, CASE or a loop", ";"),
}


class StatementParser:
    """Parses one unit's body."""

    def __init__(self, cursor: Cursor) -> None:
        self._cursor = cursor
        self._awaited: list[str] = []
        self._compounds: dict[str, Callable[[Token], tree.Statement]] = {
            "IF": self._if,
            "CASE": self._case,
            "FOR": self._for,
            "WHILE": self._while,
            "REPEAT": self._repeat,
        }

    def body(self, *ends: str, is_arm: bool = False) -> tree.Statements:
        """Statements up to a word that this or an enclosing statement waits for."""
        cursor, statements = self._cursor, tree.Statements()
        self._awaited += ends
        while (key := self._key()) not in ENDS_A_UNIT and key not in self._awaited:
            if is_arm and self._is_at_label():
                break
            before = cursor.place
            try:
                statements += [] if cursor.take(";") else [self._statement()]
            except MistakeError:
                cursor.place = max(cursor.place, before + 1)
                if cursor.previous.key != ";":
                    cursor.skip_to(RESERVED)
        del self._awaited[len(self._awaited) - len(ends) :]
        return statements

    def _key(self) -> str:
        """The next word. One that other languages spell otherwise is reported, and put right."""
        cursor = self._cursor
        token = cursor.token
        if (meant := _MISSPELT.get(token.key)) and cursor.ahead(1).key not in (":=", ".", "["):
            cursor.mistake(f"there is no '{token.text}'", token, f"write {meant}")
            cursor.tokens.code[cursor.place] = replace(token, key=meant)
        return cursor.token.key

    def _statement(self) -> tree.Statement:
        cursor = self._cursor
        first = cursor.token
        if compound := self._compounds.get(first.key):
            with cursor.nested("statements", MAX_STATEMENT_DEPTH):
                if first.key in ("IF", "CASE"):
                    return compound(cursor.advance())
                with cursor.nested("loops", MAX_LOOP_DEPTH):
                    return compound(cursor.advance())
        self._refuse_what_is_no_statement(first)
        statement = cursor.take("EXIT", "CONTINUE", "RETURN") or self._simple()
        cursor.supply(";")
        return statement

    def _refuse_what_is_no_statement(self, first: Token) -> None:
        cursor = self._cursor
        if first.key in _FOREIGN and cursor.ahead(1).kind in (Kind.WORD, Kind.VALUE):
            what, hint, closing = _FOREIGN[first.key]
            error = cursor.refuse(what, first, hint)
            while cursor.token.key not in ENDS_A_UNIT and cursor.advance().key != closing:
                pass
            cursor.tokens.code[cursor.place - 1] = replace(cursor.previous, key=";")
            raise error
        if first.key.startswith("VAR") and first.key in RESERVED:
            hint = "move it above the first statement"
            error = cursor.mistake("variables cannot be declared among statements", first, hint)
            while cursor.token.key not in ENDS_A_UNIT and cursor.advance().key != "END_VAR":
                pass
            cursor.tokens.code[cursor.place - 1] = replace(cursor.previous, key=";")
            raise error
        if first.key in RESERVED and first.key not in ("EXIT", "CONTINUE", "RETURN"):
            opener = _OPENERS.get(first.key) or first.key.removeprefix("END_")
            hint = (
                f"no {opener} is open here" if opener != first.key else "a statement belongs here"
            )
            raise cursor.mistake(f"did not expect '{first.text}' here", first, hint)

    def _simple(self) -> tree.Assign | tree.CallStatement:
        cursor = self._cursor
        first, count = cursor.token, cursor.formula_length()
        written = cursor.tokens.code[cursor.place : cursor.place + count]
        if cursor.ahead(count).key == ":=":
            target = cursor.formula()
            cursor.advance()
            value = cursor.formula()
            if cursor.token.key == ":=":
                hint = "write one assignment to a statement, or compare with ="
                raise cursor.mistake("did not expect a second ':='", cursor.token, hint)
            return tree.Assign(*cursor.since(first), target, value)
        if opening := _call_opening(written):
            cursor.place += count
            return self._call(first, opening)
        if len(written) > 1 and written[1].key == "REF":
            raise cursor.refuse("references", written[1], "pass the variable as VAR_IN_OUT")
        if not written:
            raise cursor.expected("a statement")
        sign = next((each for each in written if each.key == "="), None)
        hint = "assign with :=" if sign else "write Name := value; or call it as Name();"
        if sign and written.index(sign) > 1 and written[written.index(sign) - 1].key in ("S", "R"):
            hint = "write 'Lamp S= On;' as 'IF On THEN Lamp := TRUE; END_IF;', and R= with FALSE"
        cursor.place += count
        raise cursor.mistake("this is neither an assignment nor a call", sign or first, hint)

    def _call(self, first: Token, opening: Token) -> tree.CallStatement:
        """The callee may be `Timers[i]`, so the arguments are parsed behind a stand-in for it."""
        cursor = self._cursor
        start, end = cursor.since(first)
        text = cursor.tokens.blanked
        callee = cursor.parsed(start, start + len(text[start : opening.start].rstrip()))
        call = cursor.parsed(
            start, end, "f".ljust(opening.start - start) + text[opening.start : end]
        )
        if isinstance(call.node, Call):
            name = Name(0, len(callee.text), callee.text)
            return tree.CallStatement(start, end, callee, replace(call.node, function=name))
        if call.node is None:
            raise MistakeError
        raise cursor.mistake(
            "this is neither an assignment nor a call", call, "write Name := value;"
        )

    def _header(self, closing: str) -> tree.Formula:
        """The expression before THEN, DO or OF. After a mistake the body is still parsed."""
        cursor = self._cursor
        formula = tree.Formula(cursor.token.start, cursor.token.start, "", None)
        with suppress(MistakeError):
            formula = cursor.formula()
        if cursor.token.key == ":=" and cursor.ahead(1).kind is not Kind.END:
            cursor.mistake("did not expect ':=' here", cursor.advance(), "compare with =")
            cursor.place += cursor.formula_length()
            formula = replace(formula, node=None)
        if closing:
            self._open_body(closing)
        return formula

    def _open_body(self, word: str) -> None:
        cursor = self._cursor
        if cursor.token.key in {"THEN", "DO", "OF"} - {word}:
            cursor.expected(f"'{word}'")
            cursor.advance()
        else:
            cursor.supply(word)

    def _close(self, opening: Token) -> None:
        closing = f"END_{opening.key}"
        if not self._cursor.take(closing):
            self._cursor.mistake(f"this {opening.key} is never closed", opening, f"add {closing}")

    def _if(self, opening: Token) -> tree.If:
        cursor, branches = self._cursor, []
        keyword: Token | None = opening
        while keyword:
            condition = self._header("THEN")
            span = cursor.since(keyword)
            branches.append(tree.Guarded(*span, condition, self.body("ELSIF", "ELSE", "END_IF")))
            keyword = cursor.take("ELSIF")
        otherwise = self.body("END_IF") if cursor.take("ELSE") else []
        self._close(opening)
        return tree.If(branches[0].start, branches[0].end, branches, otherwise)

    def _case(self, opening: Token) -> tree.Case:
        cursor, arms = self._cursor, []
        selector = self._header("OF")
        span = cursor.since(opening)
        while (key := self._key()) not in {"ELSE", "END_CASE", *ENDS_A_UNIT, *self._awaited}:
            first, labels = cursor.token, []
            if self._is_at_label():
                labels = self._labels()
            elif not (key == ";" and cursor.advance()):
                cursor.expected("a label", "start each arm with its values, as in '1, 3..5:'")
            arms.append(
                tree.Arm(*cursor.since(first), labels, self.body("ELSE", "END_CASE", is_arm=True))
            )
        otherwise = self.body("END_CASE") if cursor.take("ELSE") else []
        self._close(opening)
        return tree.Case(*span, selector, arms, otherwise)

    def _is_at_label(self) -> bool:
        cursor, count = self._cursor, 0
        while (token := cursor.ahead(count)).key not in (":", ":=", ";", ""):
            if token.key in RESERVED and not (count and cursor.ahead(count - 1).key == "."):
                break
            count += 1
        return count > 0 and token.key == ":"

    def _labels(self) -> list[tuple[tree.Formula, ...]]:
        cursor, labels = self._cursor, list[tuple[tree.Formula, ...]]()
        try:
            while not labels or cursor.take(","):
                low = cursor.formula()
                labels.append((low, cursor.formula()) if cursor.take("..") else (low,))
            cursor.expect(":")
        except MistakeError:
            while cursor.advance().key not in (":", ""):
                pass
        return labels

    def _for(self, opening: Token) -> tree.For:
        cursor, limits = self._cursor, []
        try:
            for word in (":=", "TO"):
                limits.append(cursor.formula())
                cursor.expect(word, "write FOR i := 1 TO 10 DO")
            limits.append(cursor.formula())
            limits += [cursor.formula()] if cursor.take("BY") else []
            self._open_body("DO")
        except MistakeError:
            limits = []
            cursor.skip_to(RESERVED - {"TO", "BY"})
            cursor.take("DO")
        loop = tree.For(*cursor.since(opening), limits, self.body("END_FOR"))
        self._close(opening)
        return loop

    def _while(self, opening: Token) -> tree.Guarded:
        condition = self._header("DO")
        loop = tree.Guarded(*self._cursor.since(opening), condition, self.body("END_WHILE"))
        self._close(opening)
        return loop

    def _repeat(self, opening: Token) -> tree.Repeat:
        cursor = self._cursor
        body = self.body("UNTIL", "END_REPEAT")
        cursor.supply("UNTIL")
        until = self._header("")
        cursor.take(";")
        self._close(opening)
        return tree.Repeat(opening.start, opening.end, body, until)


def _call_opening(written: list[Token]) -> Token | None:
    """The `(` that follows a callee such as `Timer` or `Timers[i + 1]`."""
    depth = 0
    for place, token in enumerate(written):
        if token.key == "(" and not depth:
            return token if place else None
        if not depth and token.kind is Kind.SIGN and token.key not in (".", "[", "^"):
            return None
        depth += (token.key == "[") - (token.key == "]")
    return None
