"""`params`, `inputs`, `outputs` and `locals`."""

from fumikiri.files.yaml_tree import Node, Scalar
from fumikiri.ladder.reading.initial_values import read_initial
from fumikiri.ladder.reading.source import Entries, Source, words_in
from fumikiri.ladder.reading.types import TypeReader
from fumikiri.program.codes import Code
from fumikiri.program.datatypes import BOOL
from fumikiri.program.model import Section, Unit, Variable
from fumikiri.program.names import fold

SECTIONS = {
    section.value: section
    for section in (Section.PARAM, Section.INPUT, Section.OUTPUT, Section.LOCAL)
}
_KEYS = ("type", "initial", "doc", "retain", "writable", "command")


def read_variables(source: Source, entries: Entries, types: TypeReader) -> tuple[Variable, ...]:
    """Read every section, in written order, and add its variables to the scope."""
    taken: dict[str, Scalar] = {}
    variables = []
    for key in [key for key in entries.keys if key in SECTIONS]:
        pairs = source.declarations(entries.get(key), "Start: BOOL")
        if pairs is None:
            source.scope.refused_variables.update(words_in(entries.values[key]))
        for name, node in pairs or []:
            is_new = source.accepts_name(name, taken)
            variable = _variable(source, name, node, SECTIONS[key], types)
            if is_new and variable:
                variables.append(variable)
                source.scope.variables[fold(name.text)] = variable
            else:
                source.scope.refused_variables.add(fold(name.text))
    return tuple(variables)


def _variable(
    source: Source, name: Scalar, node: Node, section: Section, types: TypeReader
) -> Variable | None:
    declared = types.declaration(name, node, _KEYS)
    if declared is None:
        return None
    options, initial = declared.options, None
    if not isinstance(declared.type, Unit):
        initial = read_initial(source, options.get("initial"), declared.type)
    elif section is not Section.LOCAL:
        message = f"an instance of {declared.type.name} cannot be under {section.value}"
        source.report(Code.BAD_DECLARATION, message, name.position, "move it under locals")
        return None
    variable = Variable(
        name.text,
        declared.type,
        section,
        initial,
        source.free_text(options.get("doc")),
        retain=source.flag(options.get("retain")),
        writable=source.flag(options.get("writable")),
        command=source.flag(options.get("command")),
        position=name.position,
    )
    for key, written in options.keys.items():
        if objection := _objection(variable, key):
            message = f"'{name.text}' cannot have '{key}'"
            source.report(Code.BAD_DECLARATION, message, written.position, objection)
    return variable


def _objection(variable: Variable, key: str) -> str | None:
    """Why an option does not suit a variable, or None if it does."""
    is_local, is_instance = variable.section is Section.LOCAL, isinstance(variable.type, Unit)
    match key:
        case "initial" if is_instance:
            return "give a block its values through the pins of its call"
        case "initial" if variable.command and variable.initial:
            return "a command starts FALSE"
        case "retain" if variable.retain and variable.command:
            return "a command lasts one scan"
        case "retain" if variable.retain and variable.section in (Section.INPUT, Section.PARAM):
            return "only outputs and locals are retained"
        case "writable" if variable.writable and (is_instance or not is_local):
            return "an operator may write only a local that is not a block instance"
        case "command" if variable.command and not (is_local and variable.type is BOOL):
            return "only a BOOL under locals can be a command"
    return None
