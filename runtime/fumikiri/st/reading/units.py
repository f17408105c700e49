"""One program, block or function."""

from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from fumikiri.files.diagnostics import Position
from fumikiri.program.checks import (
    expanded_size,
    never_called,
    never_read,
    never_written,
    pure_property,
)
from fumikiri.program.checks.options import plain_address
from fumikiri.program.datatypes import BOOL
from fumikiri.program.linking import require_alike
from fumikiri.program.model import Property, Section, Unit, UnitKind, Variable
from fumikiri.program.names import fold
from fumikiri.program.sizes import Sizes
from fumikiri.st.reading.formulas import Formulas, on_one_line
from fumikiri.st.reading.ordering import in_dependency_order, names_needed
from fumikiri.st.reading.pragmas import read_pragmas, refuse_misplaced
from fumikiri.st.reading.statements import StatementReader
from fumikiri.st.reading.types import TypeReader
from fumikiri.st.reading.variables import at_address, name_of, read_variable
from fumikiri.st.source import Source
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.cursor import Cursor
from fumikiri.st.syntax.tokens import Kind, Token

_KINDS = {
    "PROGRAM": UnitKind.PROGRAM,
    "FUNCTION_BLOCK": UnitKind.BLOCK,
    "FUNCTION": UnitKind.FUNCTION,
}


def unit_source(file: Source, *, may_write_inputs: bool = False) -> Source:
    """The file, with a scope for one of its units."""
    scope = file.scope.for_a_unit()
    scope.may_write_inputs = may_write_inputs
    return replace(file, scope=scope)


def read_always(cursor: Cursor, formulas: Formulas, pragmas: list[Token]) -> Iterator[Property]:
    """The properties among some pragmas."""
    for pragma in read_pragmas(formulas.source, pragmas, ("always",)):
        assert pragma.rest
        start, end = pragma.rest.start, pragma.rest.end
        formula = cursor.parsed(start, end, formulas.source.text[start:end])
        holds, text = formulas.value(formula, BOOL), on_one_line(formula.text)
        if holds:
            yield Property(pragma.text or text, holds, text, formulas.source.at(formula))


def take_pragmas(cursor: Cursor, tokens: range) -> list[Token]:
    """Claim the pragmas that stand among some tokens, and that no declaration has."""
    pragmas = cursor.tokens.pragmas
    return [each for place in tokens[1:] if place in pragmas for each in pragmas.pop(place)]


class UnitReader:
    """Reads a unit whose needs are already in its file's scope."""

    def __init__(self, cursor: Cursor, pou: tree.Pou, sizes: Sizes) -> None:
        self._cursor = cursor
        self._pou = pou
        self._sizes = sizes
        self._kind = _KINDS[pou.keyword.key]
        self._source = unit_source(
            cursor.source, may_write_inputs=self._kind is not UnitKind.PROGRAM
        )
        self._scope = self._source.scope
        self._formulas = Formulas(self._source)

    def read(self, sources: dict[Path, str]) -> Unit:
        """The unit, less whatever was refused."""
        pou, source, scope = self._pou, self._source, self._scope
        errors_before = source.problems.error_count
        if any(isinstance(each.type, tree.Members | tree.ArrayOf) for each in pou.declarations):
            scope.enums_by_member = scope.enums_by_member.copy()
        declared = self._declared()
        variables = [*declared.values(), *self._implied()]
        own = [each for each in variables if self._is_own(each)]
        body = StatementReader(self._formulas).body(pou.body)
        always = tuple(read_always(self._cursor, self._formulas, self._pragmas()))
        last = self._cursor.tokens.code[pou.tokens[-1]]
        unit = Unit(
            pou.name.text,
            self._kind,
            tuple(each for each in own if each.section is not Section.CONSTANT),
            always=always,
            doc=pou.doc,
            path=source.path,
            sources=sources,
            constants=tuple(each for each in own if each.section is Section.CONSTANT),
            functions=tuple(scope.functions_called),
            globals=tuple(scope.globals_used),
            shared_constants=tuple(scope.shared_constants_used),
            statements=body,
            span=range(pou.keyword.start, last.end),
            mentions=self._formulas.mentions(),
            result=declared.get(pou.result) if pou.result else None,
        )
        scope.refused_members |= {(fold(unit.name), each) for each in scope.refused_variables}
        pure_property.check(unit, source.problems)
        expanded_size.check(unit, self._sizes, source.problems)
        if pou.is_sound and source.problems.error_count == errors_before and not scope.has_gaps:
            named = set(declared.values())
            suspects = [each for each in unit.variables if each in named and not each.is_global]
            for rule in (never_written, never_read, never_called):
                rule.check(unit, suspects, source.problems)
        return unit

    def _is_own(self, variable: Variable) -> bool:
        """A program lists its variables that have addresses, since they are its pins."""
        if not variable.is_global:
            return True
        is_shared = self._scope.shared.get(fold(variable.name)) is variable
        return self._kind is UnitKind.PROGRAM and variable.has_whole_address and not is_shared

    def _declared(self) -> dict[tree.Declaration, Variable]:
        """In written order, though each is read after the constants that it names."""
        pou, source, scope = self._pou, self._source, self._scope
        declarations = [*pou.declarations, *([pou.result] if pou.result else [])]
        taken: dict[str, tuple[str, Position]] = {}
        new = [
            d for d in declarations if source.takes_name(name_of(d.name), source.at(d.name), taken)
        ]
        types, tokens = TypeReader(self._formulas, self._sizes), self._cursor.tokens
        found: dict[tree.Declaration, Variable] = {}
        for each in in_dependency_order(new, lambda item: names_needed(item, tokens), set()):
            if variable := read_variable(source, types, each, self._kind):
                stored = scope.variables[fold(variable.name)] = self._first_at_address(variable)
                found |= {each: variable} if stored is variable else {}
                scope.read_only |= {stored} if "CONSTANT" in each.words else set()
            else:
                scope.refused_variables.add(fold(each.name.text))
        return {each: found[each] for each in new if each in found}

    def _first_at_address(self, variable: Variable) -> Variable:
        """A second name for an address is only another way to write the first."""
        if not variable.has_whole_address:
            return variable
        first = self._scope.variables.setdefault(fold(variable.address), variable)
        require_alike(variable, first, self._source.problems)
        return first

    def _implied(self) -> Iterator[Variable]:
        """What code may name without declaring it: addresses, its own ENO, and an instance's."""
        code, known = self._cursor.tokens.code, self._scope.variables
        for place in self._pou.tokens[2:]:  # What follows its keyword and its name.
            token, variable = code[place], None
            if token.key == "ENO":
                if variable := self._enable_output(place):
                    known[fold(variable.name)] = variable
            elif token.kind is Kind.VALUE and (address := plain_address(token.text)):
                if fold(address) not in known and code[place - 1].key != "AT":
                    variable = at_address(self._source, token)
                if named := variable or known.get(fold(address)):
                    known[fold(address)] = known[fold(token.text)] = named
            if variable:
                yield variable

    def _enable_output(self, place: int) -> Variable | None:
        owner, dot, token, after = self._cursor.tokens.code[place - 2 : place + 2]
        at, scope = self._source.at(token), self._scope
        if dot.key != ".":
            is_new = after.key != "=>" and not scope.variable_named("ENO")
            if is_new and self._kind is not UnitKind.PROGRAM:
                return Variable("ENO", BOOL, Section.OUTPUT, True, position=at, temporary=True)
            return None
        instance = scope.variables.get(fold(owner.text))
        if instance is None or not isinstance(instance.type, Unit) or instance.is_global:
            return None
        name = f"{instance.name}.ENO"
        is_new = (
            scope.member_number(instance.type, "ENO") is None and fold(name) not in scope.variables
        )
        return Variable(name, BOOL, Section.LOCAL, position=at) if is_new else None

    def _pragmas(self) -> list[Token]:
        loose = take_pragmas(self._cursor, self._pou.tokens)
        attached = {each: None for d in self._pou.declarations for each in d.pragmas}
        allowed = () if self._kind is UnitKind.FUNCTION else ("always",)
        refuse_misplaced(self._source, loose, allowed)
        refuse_misplaced(self._source, attached, (*allowed, "param", "writable", "command", "unit"))
        return sorted([*loose, *attached], key=lambda each: each.start) if allowed else []
