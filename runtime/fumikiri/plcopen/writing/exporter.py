"""A program, with every block and type that it uses, as one PLCopen TC6 2.01 project."""

from dataclasses import dataclass, replace

from lxml import etree

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.xml import Element
from fumikiri.plcopen import marks
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.writing.declarations import add_data_type, add_interface
from fumikiri.plcopen.writing.diagram import Diagram
from fumikiri.plcopen.writing.elements import NAMESPACE, XHTML, add, add_marks, add_words
from fumikiri.plcopen.writing.unfolding import Unfolding
from fumikiri.program.datatypes import BOOL, ArrayType, DataType, EnumType, StructType
from fumikiri.program.model import SYSTEM, Reference, Section, Unit, UnitKind, Variable
from fumikiri.program.names import objection_to
from fumikiri.program.walking import expressions_in, parts_of

assert isinstance(SYSTEM.type, StructType)
_SYSTEM = Variable(SYSTEM.name, replace(SYSTEM.type, name=marks.SYSTEM_TYPE), Section.LOCAL)
_IDLE = Variable(marks.IDLE_COIL, BOOL, Section.LOCAL, doc="Ends each rung that only calls a block")


@dataclass(frozen=True)
class Stamp:
    """What the file says of itself. `created` is an ISO 8601 date and time."""

    version: str
    created: str
    scan_ms: int


def exported_name(program: Unit) -> str:
    """A program's name may be any text, but a POU's must be an identifier."""
    if not objection_to(program.name):
        return program.name
    word = "".join(each if f"_{each}".isidentifier() else "_" for each in program.name[:50])
    return f"P_{word}" if objection_to(word) else word


def export_program(program: Unit, stamp: Stamp, problems: Diagnostics) -> bytes:
    """The XML. Warnings say what another editor will not supply."""
    program = replace(program, name=exported_name(program))
    spaces = {None: NAMESPACE, "xhtml": XHTML, "fumikiri": marks.NAMESPACE}
    root = etree.Element(f"{{{NAMESPACE}}}project", nsmap=spaces)
    product = {"productName": marks.PRODUCT, "productVersion": stamp.version}
    add(root, "fileHeader", companyName="", **product, creationDateTime=stamp.created)
    scales = add(add(root, "contentHeader", name=program.name), "coordinateInfo")
    for language in ("fbd", "ld", "sfc"):
        add(scales, f"{language}/scaling", x=10, y=10)
    types = add(root, "types")
    data_types, pous = add(types, "dataTypes"), add(types, "pous")
    named: dict[str, EnumType | StructType] = {}
    for unit in _units(program, {}).values():
        _add_pou(pous, unit, named, problems)
    for each in named.values():
        add_data_type(data_types, each)
    configurations = add(root, "instances/configurations")
    if program.kind is UnitKind.PROGRAM:
        resource = add(
            add(configurations, "configuration", name="Config0"), "resource", name="Res0"
        )
        task = add(resource, "task", name="Scan", priority=0, interval=f"T#{stamp.scan_ms}ms")
        add(task, "pouInstance", name=f"{program.name}_0", typeName=program.name)
    return bytes(etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True))


def _units(unit: Unit, found: dict[str, Unit]) -> dict[str, Unit]:
    """Each block comes before whatever uses it."""
    for variable in unit.variables:
        block = variable.type
        if isinstance(block, Unit) and block.kind is UnitKind.BLOCK and block.name not in found:
            _units(block, found)
    found[unit.name] = unit
    return found


def _add_pou(
    pous: Element, unit: Unit, named: dict[str, EnumType | StructType], problems: Diagnostics
) -> None:
    unfolded = Unfolding(unit)
    parts = [part for expression in expressions_in(unit) for part in parts_of(expression)]
    variables = [*unit.variables, *unfolded.relays]
    variables += [_IDLE] if any(not rung.then for rung in unfolded.rungs) else []
    if any(isinstance(part, Reference) and part.variable is SYSTEM for part in parts):
        variables.append(_SYSTEM)
        message = f"{unit.name} reads _System, which another runtime will not keep up to date"
        where = unit.rungs[0].position if unit.rungs else unit.always[0].position
        problems.warn(PlcOpenCode.DIFFERS, message, Position(where.path), "write its members there")
    for kind in (*(v.type for v in variables), *(part.type for part in parts)):
        if not isinstance(kind, Unit) and kind is not SYSTEM.type:
            _name_types(kind, named)

    is_program = unit.kind is UnitKind.PROGRAM
    pou = add(pous, "pou", name=unit.name, pouType="program" if is_program else "functionBlock")
    add_interface(pou, variables)
    diagram = Diagram(add(pou, "body/LD"))
    for rung in unfolded.rungs:
        diagram.add_rung(rung)
    add_marks(pou, "always", [{"name": each.name, "holds": each.text} for each in unit.always])
    add_words(pou, "documentation", unit.doc)


def _name_types(kind: DataType, named: dict[str, EnumType | StructType]) -> None:
    if isinstance(kind, ArrayType):
        _name_types(kind.item, named)
    elif isinstance(kind, EnumType | StructType) and kind.name not in named:
        for field in kind.fields if isinstance(kind, StructType) else ():
            _name_types(field.type, named)
        named[kind.name] = kind
