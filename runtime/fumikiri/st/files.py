"""A `.st` file: what it declares, and which of its units runs."""

from collections.abc import Container
from dataclasses import replace
from functools import partial
from pathlib import Path

from fumikiri.files.diagnostics import Diagnostic, Diagnostics, Position, did_you_mean
from fumikiri.files.text import with_plain_line_ends
from fumikiri.program.checks import pure_property
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import EnumType, StructType
from fumikiri.program.library import File, Library, identity
from fumikiri.program.limits import MAX_FILE_LENGTH
from fumikiri.program.model import Section, Unit, UnitKind, Variable
from fumikiri.program.names import fold, listed
from fumikiri.program.scope import Scope
from fumikiri.program.walking import units_under
from fumikiri.st.reading.configuration import ConfigurationReader, as_callee
from fumikiri.st.reading.formulas import Formulas
from fumikiri.st.reading.ordering import in_dependency_order, key_of, names_needed
from fumikiri.st.reading.pragmas import read_pragmas, refuse_misplaced, warn_of_doubtful
from fumikiri.st.reading.types import TypeReader, offer_members
from fumikiri.st.reading.units import UnitReader
from fumikiri.st.reading.variables import name_of, read_variable
from fumikiri.st.source import Source
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.cursor import Cursor
from fumikiri.st.syntax.file import parse_file
from fumikiri.st.syntax.tokens import tokenize

SUFFIX = ".st"

_Item = tree.Declaration | tree.Pou


def split_choice(path: Path) -> tuple[Path, str]:
    """The file and the unit in `main.st#Name`. Any other path has the unit ""."""
    name, _, unit = path.name.rpartition("#")
    is_choice = name.lower().endswith(SUFFIX) and "." not in unit
    return (path.with_name(name), unit) if is_choice else (path, "")


def is_structured_text(path: Path) -> bool:
    """Whether a path names a file of Structured Text, or a unit in one."""
    return split_choice(path)[0].suffix.lower() == SUFFIX


def read_file(library: Library, path: Path, text: str, scope: Scope) -> File:
    """Read a file, and all that it uses."""
    if len(text) > MAX_FILE_LENGTH:
        message = f"the file is longer than the limit of {MAX_FILE_LENGTH:,} characters"
        raise library.problems.fatal(Code.PAST_LIMIT, message, Position(path), "split it")
    scope.is_lenient = True
    source = Source(path, with_plain_line_ends(text), library.problems, scope)
    return _FileReader(library, Cursor(source, tokenize(source))).read()


def chosen(file: File, name: str, path: Path, problems: Diagnostics) -> Unit | None:
    """The unit that `main.st#Name` means."""
    if unit := file.units.get(fold(name)):
        return replace(unit, chosen=unit.name)
    names = [each.name for each in file.units.values()]
    hint = did_you_mean(name, names) or f"it has {listed(names)}"
    problems.error(Code.NOTHING_TO_RUN, f"this file has no unit '{name}'", Position(path), hint)
    return None


def nothing_to_run(file: File, path: Path) -> Diagnostic:
    """The error for running a file that has no single program."""
    programs = [each.name for each in file.units.values() if each.kind is UnitKind.PROGRAM]
    names = programs or [each.name for each in file.units.values()]
    message = (
        f"this file has several programs: {listed(programs)}"
        if programs
        else "this file has no program"
    )
    hint = f"name what is to run, as in {path.name}#{names[0]}" if names else "add a PROGRAM"
    return Diagnostic(Code.NOTHING_TO_RUN, message, Position(path), hint)


class _FileReader:
    def __init__(self, library: Library, cursor: Cursor) -> None:
        self._library = library
        self._cursor = cursor
        self._source = cursor.source
        self._scope = cursor.source.scope
        self._types = TypeReader(Formulas(cursor.source), library.sizes)
        self._sources = {identity(self._source.path): self._source.text}
        self._units: dict[tree.Pou, Unit] = {}

    def read(self) -> File:
        cursor, scope = self._cursor, self._scope
        self._read_uses()
        syntax = parse_file(cursor)
        items = self._with_new_names([*syntax.types, *syntax.globals, *syntax.pous])
        needs = partial(names_needed, tokens=cursor.tokens)
        for item in in_dependency_order(items, needs, scope.unfinished):
            if isinstance(item, tree.Pou):
                self._define_unit(item)
            elif item.words[0] == "TYPE":
                self._define_type(item)
            else:
                self._define_global(item)
        # Outputs are listed as they are declared, not as they were needed.
        for name in (fold(name_of(each.name)) for each in syntax.globals):
            scope.shared |= {name: scope.shared.pop(name)} if name in scope.shared else {}
        units = {fold(p.name.text): self._units[p] for p in syntax.pous if p in self._units}
        main = self._main(syntax, units)
        for pragmas in cursor.tokens.pragmas.values():
            refuse_misplaced(self._source, pragmas)
        return File(main, scope, self._sources, syntax.configuration is not None, units)

    def _read_uses(self) -> None:
        source = self._source
        pragmas = [each for group in self._cursor.tokens.pragmas.values() for each in group]
        warn_of_doubtful(source, pragmas)
        for use in read_pragmas(source, pragmas, ("use",)):
            self._sources |= self._library.use(source, use.text, source.at(use.span))
        for used in (*self._scope.types.values(), *(e.type for e in self._scope.aliases.values())):
            if isinstance(used, EnumType):
                offer_members(self._scope, used)

    def _with_new_names(self, items: list[_Item]) -> list[_Item]:
        source, scope = self._source, self._scope
        taken: dict[str, dict[str, tuple[str, Position]]] = {"": {}, ":": {}, "()": {}}
        units: dict[str, tuple[str, Position]] = {}
        used: dict[str, Container[str]] = {"": scope.shared, ":": (), "()": scope.functions}
        new = []
        for item in sorted(items, key=lambda each: each.name.start):
            name, at = name_of(item.name), source.at(item.name)
            kind = key_of(item).removeprefix(fold(item.name.text))
            is_program = isinstance(item, tree.Pou) and not kind
            if fold(name) in used[kind] and not is_program:
                message = f"'{name}' is already declared in a file that this uses"
                source.report(Code.DUPLICATE_NAME, message, at, "choose another name")
            elif not isinstance(item, tree.Pou) or source.takes_name(name, at, units):
                takes = source.takes_type_name if kind == ":" else source.takes_name
                new += [item] if is_program or takes(name, at, taken[kind]) else []
        return new

    def _define_type(self, declaration: tree.Declaration) -> None:
        scope, name = self._scope, fold(declaration.name.text)
        refuse_misplaced(self._source, declaration.pragmas)
        declared = self._types.declared(declaration)
        if declaration.address:
            hint = "give the address to a variable"
            self._source.note(
                Code.BAD_DECLARATION, "a type has no address", declaration.address, hint
            )
        if declared is None:
            scope.refused_types.add(name)
            return
        is_new = isinstance(declaration.type, tree.Members | tree.Struct)
        if is_new and declared.initial is None and isinstance(declared.type, EnumType | StructType):
            scope.types[name] = declared.type
        else:
            scope.aliases[name] = declared

    def _define_global(self, declaration: tree.Declaration) -> None:
        if variable := read_variable(self._source, self._types, declaration, None):
            self._scope.shared[fold(variable.name)] = variable
        else:
            self._scope.refused_shared.add(fold(declaration.name.text))

    def _define_unit(self, pou: tree.Pou) -> None:
        scope, name = self._scope, fold(pou.name.text)
        unit = self._units[pou] = UnitReader(self._cursor, pou, self._library.sizes).read(
            self._sources
        )
        if name in scope.refused_types or (pou.result and unit.result is None):
            scope.refused_types.add(name)
        elif unit.kind is UnitKind.FUNCTION:
            scope.functions[name] = unit
        elif unit.kind is UnitKind.BLOCK:
            scope.types[name] = unit
        elif name not in scope.shared:
            block, at = as_callee(unit, UnitKind.BLOCK), self._source.at(pou.name)
            scope.shared[name] = Variable(
                unit.name, block, Section.LOCAL, position=at, is_global=True, is_named_program=True
            )

    def _main(self, syntax: tree.FileSyntax, units: dict[str, Unit]) -> Unit | None:
        """The configuration; or the one program that no other calls; or else the only block."""
        programs = {name: each for name, each in units.items() if each.kind is UnitKind.PROGRAM}
        if syntax.configuration:
            reader = ConfigurationReader(self._cursor, syntax.configuration, programs)
            if configured := reader.read(self._sources):
                pure_property.check(configured, self._source.problems)
                return configured
        everything = units_under(*programs.values())
        called = {
            fold(mention.reference.variable.name)
            for unit in everything
            if any(each.is_named_program for each in unit.globals)
            for mention in unit.mentions
            if mention.is_written and mention.reference.variable.is_named_program
        }
        candidates = [each for name, each in programs.items() if name not in called]
        blocks = [each for each in units.values() if each.kind is UnitKind.BLOCK]
        candidates = candidates or blocks or list(units.values())
        return candidates[0] if len(candidates) == 1 else None
