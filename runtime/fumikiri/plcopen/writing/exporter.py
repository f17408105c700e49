"""A program, with every POU and type that it uses, as one PLCopen TC6 2.01 project.

The project is written so that Beremiz and matiec compile it, and run it as Fumikiri does. Marks say
what was changed to that end, and `restoring` undoes it.
"""

from dataclasses import dataclass, replace
from itertools import groupby
from pathlib import Path

from lxml import etree

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.xml import Element
from fumikiri.plcopen import marks
from fumikiri.plcopen.writing.declarations import Declarations, Entry, Group
from fumikiri.plcopen.writing.diagram import Diagram
from fumikiri.plcopen.writing.elements import (
    NAMESPACE,
    XHTML,
    add,
    add_mark,
    add_words,
    put_marks_in_order,
)
from fumikiri.plcopen.writing.interface import chores_of, entries_of, global_entries, tag_of
from fumikiri.plcopen.writing.literals import spelled
from fumikiri.plcopen.writing.names import identity
from fumikiri.plcopen.writing.project import Project, is_configuration
from fumikiri.plcopen.writing.rungs import rungs_of
from fumikiri.plcopen.writing.scope import Scope
from fumikiri.plcopen.writing.statements import body_of
from fumikiri.program.datatypes import TIME, EnumType, StructType
from fumikiri.program.library import File
from fumikiri.program.model import Section, Unit, UnitKind
from fumikiri.program.names import objection_to
from fumikiri.program.statements import Invocation
from fumikiri.program.walking import units_under


@dataclass(frozen=True)
class Stamp:
    """What the file says of itself. `created` is an ISO 8601 date and time.

    `scan_ms` is the period of a program that no configuration gives one.
    """

    version: str
    created: str
    scan_ms: int


@dataclass(frozen=True)
class _Run:
    name: str
    program: Unit
    interval_ms: int


def exported_name(program: Unit) -> str:
    """A program's name may be any text, but a POU's must be an identifier."""
    if not objection_to(program.name):
        return program.name
    word = "".join(each if f"_{each}".isidentifier() else "_" for each in program.name[:50])
    return f"P_{word}" if objection_to(word) else word


def library_of(name: str, file: File) -> Unit:
    """All that a file declares or uses, as a unit that has no path and is no POU itself."""
    scope = file.scope
    blocks = (each for each in scope.types.values() if isinstance(each, Unit))
    units = (*file.units.values(), *blocks, *scope.functions.values())
    used = {each.global_key for unit in units_under(*units) for each in unit.globals}
    shared = (each for each in scope.shared.values() if each.section is not Section.CONSTANT)
    return Unit(
        name,
        UnitKind.BLOCK,
        tuple(each for each in shared if not each.is_named_program or each.global_key in used),
        enums=tuple(each for each in scope.types.values() if isinstance(each, EnumType)),
        structs=tuple(each for each in scope.types.values() if isinstance(each, StructType)),
        functions=tuple(dict.fromkeys(each for each in units if not each.is_standard)),
    )


def export_program(program: Unit, stamp: Stamp, problems: Diagnostics) -> bytes:
    """The XML. Warnings say what will differ in another editor."""
    project = Project(replace(program, name=exported_name(program)), problems)
    spaces = {None: NAMESPACE, "xhtml": XHTML, "fumikiri": marks.NAMESPACE}
    root = etree.Element(f"{{{NAMESPACE}}}project", nsmap=spaces)
    product = {"productName": marks.PRODUCT, "productVersion": stamp.version}
    add(root, "fileHeader", companyName="", **product, creationDateTime=stamp.created)
    scales = add(add(root, "contentHeader", name=project.main.name), "coordinateInfo")
    for language in ("fbd", "ld", "sfc"):
        add(scales, f"{language}/scaling", x=10, y=10)
    _Writer(project, root, program.interval_ms or stamp.scan_ms).write()
    for written, was in project.names.originals.items():
        add_mark(root, "name", written=written, was=was)
    if project.system_name:
        add_mark(root, "system", name=project.system_name)
    if project.is_entangled:
        add_mark(root, "entangled")
    put_marks_in_order(root)
    return bytes(etree.tostring(root, encoding="utf-8", xml_declaration=True, pretty_print=True))


class _Writer:
    def __init__(self, project: Project, root: Element, scan_ms: int) -> None:
        self._project = project
        self._names = project.names
        types = add(root, "types")
        self._declarations = Declarations(project, add(types, "dataTypes"))
        self._pous = add(types, "pous")
        self._configurations = add(root, "instances/configurations")
        self._runs = self._runs_of(project.main, scan_ms)

    def write(self) -> None:
        project = self._project
        for named in project.types:
            self._declarations.add_named_type(named)
        for unit in project.units:
            if unit is not project.main or (unit.path and not is_configuration(unit)):
                self._add_pou(unit)
        if self._runs or project.globals:
            self._add_configuration()
        for place, (helper, body) in enumerate(project.helpers.bodies.items()):
            pou, interface = self._pou(helper)
            entries = (Entry(each, Group(tag_of(each))) for each in helper.variables)
            self._declarations.add_groups(interface, entries)
            add(add(pou, "body/ST"), f"{{{XHTML}}}p", body)
            add_mark(pou, "helper")
            self._pous.insert(place, pou)

    def _runs_of(self, main: Unit, scan_ms: int) -> list[_Run]:
        if main.kind is not UnitKind.PROGRAM:
            return []
        if not is_configuration(main):
            return [_Run(self._names.fresh(f"{self._names.of(main)}_0"), main, scan_ms)]
        for each in main.always:
            self._project.warn(
                f"the configuration's property '{each.name}' is left out", each.position
            )
        calls = [each for each in main.statements if isinstance(each, Invocation)]
        for call in (each for each in calls if each.instance.variable.retain):
            hint = "declare its variables RETAIN"
            self._project.warn("a program as a whole is not retained there", call.position, hint)
        return [
            _Run(
                self._names.member(c.instance.variable.name),
                c.instance.block,
                c.interval_ms or scan_ms,
            )
            for c in calls
        ]

    def _pou(self, unit: Unit) -> tuple[Element, Element]:
        is_run = any(identity(each.program) == identity(unit) for each in self._runs)
        is_run |= unit.kind is UnitKind.PROGRAM and not self._runs
        kind = (
            "function"
            if unit.kind is UnitKind.FUNCTION
            else "program"
            if is_run
            else "functionBlock"
        )
        pou = add(self._pous, "pou", name=self._names.of(unit), pouType=kind)
        interface = add(pou, "interface")
        if unit.kind is UnitKind.FUNCTION:
            self._declarations.add_result(interface, unit)
        return pou, interface

    def _add_pou(self, unit: Unit) -> None:
        scope = Scope(self._project, unit, Position(unit.path or Path()))
        programs = [identity(each.program) for each in self._runs]
        is_first, is_last = ([identity(unit)] == each for each in (programs[:1], programs[-1:]))
        chores = chores_of(scope, starts_globals=is_first, ends_scan=is_last)
        pou, interface = self._pou(unit)
        if unit.is_text:
            text, original = body_of(scope, chores)
            add(add(pou, "body/ST"), f"{{{XHTML}}}p", text)
            if text != original:
                add_mark(pou.find("{*}body"), "was", text=original)
        else:
            diagram = Diagram(add(pou, "body/LD"))
            for rung in rungs_of(scope, chores):
                diagram.add_rung(rung)
        if not any(entries_of(scope)):
            scope.idle()  # Beremiz takes no POU without a variable.
        # In a function, matiec takes all that follows a constant for constant too.
        entries = sorted(entries_of(scope), key=lambda each: each.group.option == "constant")
        self._declarations.add_groups(interface, entries)
        for each in unit.always:
            add_mark(pou, "always", name=each.name, holds=each.text)
        if unit.is_standard:
            add_mark(pou, "helper")
        if scope.restorable:
            add_mark(pou, "unchanged", digest=marks.digest(pou))
        add_words(pou, "documentation", unit.doc)

    def _add_configuration(self) -> None:
        main, fresh = self._project.main, self._names.fresh
        name = self._names.of(main) if is_configuration(main) else fresh("Config0")
        configuration = add(self._configurations, "configuration", name=name)
        resource = add(configuration, "resource", name=fresh("Res0"))
        # Programs run in the order of their tasks, so a task holds only those that are adjacent.
        for interval_ms, runs in groupby(self._runs, lambda each: each.interval_ms):
            interval = spelled(interval_ms, TIME)
            task = add(resource, "task", name=fresh("Scan"), priority=0, interval=interval)
            for run in runs:
                add(task, "pouInstance", name=run.name, typeName=self._names.of(run.program))
        self._declarations.add_groups(configuration, global_entries(self._project))
