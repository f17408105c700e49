"""`constants`, `params`, `inputs`, `outputs` and `locals`."""

from collections.abc import Container

from fumikiri.files.yaml_tree import Node, Scalar
from fumikiri.ladder.reading.source import Entries, Source, words_in
from fumikiri.ladder.reading.types import TypeReader
from fumikiri.program.checks.options import objection_to_option, plain_address
from fumikiri.program.codes import Code
from fumikiri.program.model import Section, Unit, Variable
from fumikiri.program.names import fold

SECTIONS = {
    section.value: section
    for section in (Section.PARAM, Section.INPUT, Section.OUTPUT, Section.LOCAL)
}
_KEYS = ("type", "initial", "doc", "retain", "writable", "command", "at", "unit")
_CONSTANT_KEYS = ("type", "initial", "doc", "unit")


def read_variables(
    source: Source, entries: Entries, types: TypeReader, keys: Container[str] = SECTIONS
) -> tuple[Variable, ...]:
    """Read some sections, in written order, and add their variables to the scope."""
    known = (each for each in source.scope.variables.values() if each.position)
    taken = {fold(each.name): (each.name, each.position) for each in known if each.position}
    variables = []
    for key in [key for key in entries.keys if key in keys]:
        pairs = source.declarations(entries.get(key), "Start: BOOL")
        if pairs is None:
            source.scope.refused_variables.update(words_in(entries.values[key]))
        for name, node in pairs or []:
            is_new = source.takes_name(name.text, name.position, taken)
            variable = _variable(source, name, node, Section(key), types)
            if variable and variable.address and "program" not in entries.keys:
                message = f"'{name.text}' cannot have 'at'"
                hint = "only a program's variables have addresses"
                source.report(Code.BAD_DECLARATION, message, name.position, hint)
            if is_new and variable:
                variables.append(variable)
                source.scope.variables[fold(name.text)] = variable
            else:
                source.scope.refused_variables.add(fold(name.text))
    return tuple(variables)


def _variable(
    source: Source, name: Scalar, node: Node, section: Section, types: TypeReader
) -> Variable | None:
    found = types.declaration(name, node, _CONSTANT_KEYS if section is Section.CONSTANT else _KEYS)
    if found is None:
        return None
    declared, options = found
    if section is Section.CONSTANT and declared.initial is None and not options.get("initial"):
        hint = f"write '{name.text}: {{type: {declared.type.name}, initial: ...}}'"
        source.report(Code.MISSING_KEY, f"'{name.text}' has no value", name.position, hint)
    if isinstance(declared.type, Unit) and section is not Section.LOCAL:
        message = f"an instance of {declared.type.name} cannot be under {section.value}"
        source.report(Code.BAD_DECLARATION, message, name.position, "move it under locals")
        return None
    variable = Variable(
        name.text,
        declared.type,
        section,
        declared.initial,
        source.free_text(options.get("doc")),
        retain=source.flag(options.get("retain")),
        writable=source.flag(options.get("writable")),
        command=source.flag(options.get("command")),
        position=name.position,
        bounds=declared.bounds,
        dimensions=declared.dimensions,
        address=plain_address(source.free_text(options.get("at"))) or "",
        unit=source.free_text(options.get("unit")),
    )
    for key, written in options.keys.items():
        objection = objection_to_option(variable, key)
        if key == "initial" and isinstance(variable.type, Unit):
            objection = "give a block its values through the pins of its call"
        if objection:
            message = f"'{name.text}' cannot have '{key}'"
            source.report(Code.BAD_DECLARATION, message, written.position, objection)
    return variable
