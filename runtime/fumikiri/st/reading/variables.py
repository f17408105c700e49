"""The variables of a unit, and the globals of a file."""

from dataclasses import replace

from fumikiri.program.checks.options import SECTION_OF_AREA, objection_to_option, plain_address
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import BOOL, BYTE, DWORD, LWORD, WORD
from fumikiri.program.linking import require_alike
from fumikiri.program.model import Section, Unit, UnitKind, Variable
from fumikiri.program.names import fold
from fumikiri.program.syntax.nodes import Span
from fumikiri.st.reading.pragmas import OPTIONS, read_pragmas, refuse_misplaced
from fumikiri.st.reading.types import TypeReader
from fumikiri.st.source import Source
from fumikiri.st.syntax import tree
from fumikiri.st.syntax.tokens import Token

_SECTIONS = {"VAR_INPUT": Section.INPUT, "VAR_OUTPUT": Section.OUTPUT, "VAR_IN_OUT": Section.IN_OUT}
_RETAINING = frozenset({"RETAIN", "PERSISTENT"})
_TYPE_OF_SIZE = {"X": BOOL, "B": BYTE, "W": WORD, "D": DWORD, "L": LWORD}


def name_of(token: Token) -> str:
    """A variable that is known only as `%IX0.1` is called `IX0_1`."""
    address = plain_address(token.text) if token.text.startswith("%") else None
    return address[1:].replace(".", "_") if address else token.text


def at_address(source: Source, token: Token) -> Variable | None:
    """The variable that code means by an address which no declaration of the unit has."""
    address = plain_address(token.text)
    if address is None or address.endswith("*"):
        return None
    known = next((each for each in source.scope.shared.values() if each.address == address), None)
    section, kind = SECTION_OF_AREA[address[1]], _TYPE_OF_SIZE[address[2]]
    at = source.at(token)
    return known or Variable(
        name_of(token), kind, section, position=at, address=address, is_global=True
    )


def read_variable(
    source: Source, types: TypeReader, declaration: tree.Declaration, owner: UnitKind | None
) -> Variable | None:
    """One variable of a unit of this kind, or of the file. None means an error was reported."""
    declared, words = types.declared(declaration), declaration.words
    refuse_misplaced(source, declaration.pragmas, (*OPTIONS, "always") if owner else OPTIONS)
    options = {each.word: each for each in read_pragmas(source, declaration.pragmas, OPTIONS)}
    if declared is None:
        return None
    address = plain_address(declaration.address.text) or "" if declaration.address else ""
    variable = Variable(
        name_of(declaration.name),
        declared.type,
        Section.PARAM if "param" in options else _section_of(words, address),
        declared.initial,
        declaration.doc,
        retain=not _RETAINING.isdisjoint(words) and "CONSTANT" not in words,
        writable="writable" in options,
        command="command" in options,
        position=source.at(declaration.name),
        bounds=declared.bounds,
        dimensions=declared.dimensions,
        address=address,
        unit=options["unit"].text if "unit" in options else "",
        is_global=words[0] in ("VAR_GLOBAL", "VAR_EXTERNAL") or address[-1:].isdigit(),
        temporary=words[0] == "VAR_TEMP",
    )
    written: dict[str, Span] = {word: pragma.span for word, pragma in options.items()}
    written |= {"initial": declaration.name, "retain": declaration.name}
    written |= {"at": declaration.address} if declaration.address else {}
    for option, span in written.items():
        if objection := _objection(variable, option, words[0], owner):
            message = f"'{variable.name}' cannot have '{option}'"
            source.note(Code.BAD_DECLARATION, message, span, objection)
    _note_idle_words(source, declaration, owner)
    if misplaced := _objection_to_place(variable, owner):
        source.note(Code.BAD_DECLARATION, misplaced[0], declaration.name, misplaced[1])
        return None
    return _external(source, declaration, variable) if words[0] == "VAR_EXTERNAL" else variable


def _note_idle_words(source: Source, declaration: tree.Declaration, owner: UnitKind | None) -> None:
    """Report the parts of a declaration that cannot be obeyed."""
    words = declaration.words
    if "NON_RETAIN" in words and not _RETAINING.isdisjoint(words):
        message = f"'{declaration.name.text}' is both retained and NON_RETAIN"
        source.note(Code.BAD_DECLARATION, message, declaration.name, "drop one of the words")
    is_lent = words[0] == "VAR_IN_OUT" and owner is not UnitKind.PROGRAM
    if declaration.initial and (is_lent or words[0] == "VAR_EXTERNAL"):
        message = f"a {words[0]} stands for another variable, so this value is not used"
        hint = "give it where that variable is declared"
        source.note(Code.INITIAL_IGNORED, message, declaration.initial, hint)


def _section_of(words: tuple[str, ...], address: str) -> Section:
    if words[0] in _SECTIONS:
        return _SECTIONS[words[0]]
    if "CONSTANT" in words and words[0] != "VAR_EXTERNAL":
        return Section.CONSTANT
    return SECTION_OF_AREA.get(address[1:2], Section.LOCAL)


def _objection(variable: Variable, option: str, keyword: str, owner: UnitKind | None) -> str | None:
    is_set = {"retain": variable.retain, "initial": False}.get(option, True)
    if is_set and keyword == "VAR_EXTERNAL":
        return "put it on the declaration in VAR_GLOBAL"
    if is_set and owner is UnitKind.FUNCTION and option not in ("unit", "at"):
        return "a function's variables start afresh at each call; make it a block"
    if option == "param" and (
        keyword not in ("VAR", "VAR_INPUT", "VAR_GLOBAL") or isinstance(variable.type, Unit)
    ):
        return "only a value in VAR, VAR_INPUT or VAR_GLOBAL can be a parameter"
    is_shared = keyword == "VAR" and variable.has_whole_address
    if option == "at" and owner in (UnitKind.BLOCK, UnitKind.FUNCTION) and not is_shared:
        return "declare it as a plain input or output, and wire that in the program"
    if option == "retain" and owner is UnitKind.BLOCK and keyword == "VAR_INPUT":
        return None
    return objection_to_option(variable, option)


def _objection_to_place(variable: Variable, owner: UnitKind | None) -> tuple[str, str] | None:
    name = variable.name
    if variable.section is Section.IN_OUT and variable.dimensions:
        return f"'{name}' is an array of instances, and cannot be a VAR_IN_OUT", "pass one of them"
    if not isinstance(variable.type, Unit) or variable.section is Section.IN_OUT:
        return None
    if variable.section is not Section.LOCAL or variable.temporary:
        return f"'{name}' is an instance, and cannot be here", "declare it in VAR or VAR_IN_OUT"
    if owner is UnitKind.FUNCTION and not variable.is_global:
        return f"a function cannot hold the instance '{name}'", "make it a FUNCTION_BLOCK"
    return None


def _external(source: Source, declaration: tree.Declaration, variable: Variable) -> Variable | None:
    """The global itself. If it is not in sight, the file that uses this one may declare it."""
    known = source.scope.shared.get(fold(variable.name))
    if known is None:
        is_refused = fold(variable.name) in source.scope.refused_shared
        is_constant = "CONSTANT" in declaration.words
        return (
            None
            if is_refused
            else replace(variable, section=Section.PARAM)
            if is_constant
            else variable
        )
    require_alike(variable, known, source.problems)
    return known
