"""A PLCopen file's parts. CODESYS and TwinCAT keep some in `addData`, so that is searched too."""

import re
from collections.abc import Iterable
from dataclasses import dataclass, field
from enum import Enum, auto
from pathlib import Path

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.quantities import parse_duration_ms
from fumikiri.files.xml import Element, local_name, parse_xml
from fumikiri.plcopen import marks
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.census import LANGUAGES, report_unread
from fumikiri.plcopen.reading.declarations import (
    Declaration,
    DeclarationReader,
    closed_up,
    text_of,
)
from fumikiri.plcopen.reading.overlaps import overlaps
from fumikiri.plcopen.restoring import restore
from fumikiri.program.names import fold

_CODESYS = re.compile(r"(?i)codesys|twincat|3s-software")
_LONGEST_PERIOD_MS = 10_000
_INTERVALS = {
    r"PT([0-9.]+)S": r"\1 s",  # CODESYS
    r"(?i)(?:t#)?([0-9]+)000 ?[uµ]s": r"\1 ms",  # TwinCAT
    r"00:00:([0-9.]+)": r"\1 s",  # older Beremiz
}


class Origin(Enum):
    """Whose runtime a project was written for."""

    FUMIKIRI = auto()
    CODESYS = auto()
    """TwinCAT too."""
    MATIEC = auto()
    """Beremiz and OpenPLC Editor, which put no name of their own in a file."""


@dataclass(frozen=True)
class Pou:
    """A program, a function block or a function. A function's result is among its outputs."""

    name: str
    kind: str
    declarations: list[Declaration]
    language: str
    element: Element
    body: Element | None
    doc: str
    always: list[dict[str, str]]
    position: Position
    opening: tuple[str, ...] = ()
    """The first statements of a block that the import has made from an EXECUTE box."""

    def parts(self, kind: str) -> dict[str, Element]:
        """Each `action`, or each `transition`, by its folded name."""
        found = self.element.iterfind(f"{{*}}{kind}s/{{*}}{kind}")
        return {fold(each.get("name", "").strip()): each for each in found}


@dataclass(frozen=True)
class Run:
    """An instance of a program. `period_ms` is that of its task, or 0 if that has none."""

    name: str
    program: Pou
    period_ms: int
    position: Position


@dataclass
class Project:
    """The dictionaries of POUs, globals and periods are by folded name."""

    origin: Origin
    position: Position
    name: str = "Project"
    types: dict[str, Element] = field(default_factory=dict)
    runs: list[Run] = field(default_factory=list)
    pous: dict[str, Pou] = field(default_factory=dict)
    enums: dict[str, list[str]] = field(default_factory=dict)
    structs: dict[str, list[Declaration]] = field(default_factory=dict)
    globals: dict[str, Declaration] = field(default_factory=dict)
    global_lists: dict[str, dict[str, Declaration]] = field(default_factory=dict)
    periods_ms: dict[str, int] = field(default_factory=dict)

    def at(self, element: Element) -> Position:
        """Where an element starts."""
        return Position(self.position.path, element.sourceline or 1)


def read_project(text: str, path: Path, problems: Diagnostics) -> Project:
    """Raises `InputError` if the text is no PLCopen XML."""
    root = parse_xml(text, path)
    if local_name(root) != "project" or root.find(".//{*}pou") is None:
        message = "this is not a PLCopen TC6 project with a POU in it"
        hint = "in your editor, export the project as PLCopen XML"
        raise problems.fatal(PlcOpenCode.NOT_PLCOPEN, message, Position(path), hint)
    restore(root)
    project = Project(_origin(root), Position(path))
    report_unread(root, "", Position(path), problems)
    types = project.types = _named_types(root, path, problems)
    reader = DeclarationReader(root, path, types)
    _read_types(types.values(), reader, project)
    for group in root.iter("{*}globalVars"):
        members = project.global_lists.setdefault(fold(group.get("name", "")), {})
        for each in reader.variables(group):
            if hidden := members.get(fold(each.name)):
                message = f"the global '{each.name}' is declared again, and this one is left out"
                problems.warn(PlcOpenCode.DIFFERS, message, hidden.position)
            members[fold(each.name)] = project.globals[fold(each.name)] = each
    for element in root.iter("{*}pou"):
        pou = _pou(element, reader)
        if project.pous.setdefault(fold(pou.name), pou) is not pou:
            message = f"there are two POUs called '{pou.name}'"
            problems.error(PlcOpenCode.NOT_PLCOPEN, message, pou.position, "export one at a time")
    _read_instances(root, reader, project, problems)
    if project.origin is Origin.CODESYS:
        _warn_of_overlaps(root, project, problems)
    for element in types.values():
        name = element.get("name", "")
        if element not in reader.used and name not in (*project.enums, *project.structs):
            message = f"no variable has the type '{name}', so it is left out"
            problems.warn(PlcOpenCode.LEFT_OUT, message, reader.at(element))
    return project


def _warn_of_overlaps(root: Element, project: Project, problems: Diagnostics) -> None:
    makers = (value for header in root.iterfind("{*}fileHeader") for value in header.values())
    is_twincat = any("twincat" in each.lower() for each in makers)
    for element, address, earlier in overlaps(root, counts_bytes=is_twincat):
        message = f"{address} shares memory with {earlier} in your editor, and here it does not"
        hint = "use one variable, and reach its bits as in Word.3"
        problems.warn(PlcOpenCode.DIFFERS, message, project.at(element), hint)


def bodies_in(holder: Element) -> list[Element]:
    """What a `<body>` holds. CODESYS keeps a CFC in `addData`, beside an empty ST."""
    held = (*holder, *holder.iterfind("{*}addData/*/*"))
    found = [each for each in held if local_name(each) in LANGUAGES]
    return [each for each in found if local_name(each) != "ST" or text_of(each)] or found


def _origin(root: Element) -> Origin:
    header = root.find("{*}fileHeader")
    product = "" if header is None else header.get("productName", "")
    if product == marks.PRODUCT:
        return Origin.FUMIKIRI
    names = (product, *(data.get("name", "") for data in root.iter("{*}data")))
    return Origin.CODESYS if any(map(_CODESYS.search, names)) else Origin.MATIEC


def _named_types(root: Element, path: Path, problems: Diagnostics) -> dict[str, Element]:
    types: dict[str, Element] = {}
    for element in root.iter("{*}dataType"):
        name = element.get("name", "")
        if types.setdefault(fold(name), element) is not element:
            message, where = (
                f"there are two types called '{name}'",
                Position(path, element.sourceline or 1),
            )
            problems.error(PlcOpenCode.NOT_PLCOPEN, message, where, "export one at a time")
    return types


def _read_types(types: Iterable[Element], reader: DeclarationReader, project: Project) -> None:
    for element in types:
        if (base := element.find("{*}baseType/*")) is None:
            continue
        name, kind = element.get("name", ""), local_name(base)
        if kind == "struct" and name != marks.SYSTEM_TYPE:
            project.structs[name] = list(reader.variables(base))
        elif kind == "enum":
            values = base.findall("{*}values/{*}value")
            project.enums[name] = [value.get("name", "") for value in values]


def _pou(element: Element, reader: DeclarationReader) -> Pou:
    name, where = element.get("name", "").strip(), reader.at(element)
    declarations = [
        declaration
        for group in element.iterfind("{*}interface/*")
        for declaration in reader.variables(group)
        if declaration.type != marks.SYSTEM_TYPE and declaration.name != marks.IDLE_COIL
    ]
    if (result := element.find("{*}interface/{*}returnType/*")) is not None:
        declarations.insert(
            0,
            Declaration(name, "outputVars", reader.type(result), where, element=result.getparent()),
        )
    bodies = [each for body in element.iterfind("{*}body") for each in bodies_in(body)]
    return Pou(
        name=name,
        kind=element.get("pouType", "program"),
        declarations=declarations,
        language=" and ".join(map(local_name, bodies)) or "no known language",
        element=element,
        body=bodies[0] if bodies else None,
        doc=text_of(element.find("{*}documentation"))
        or text_of(element.find("{*}interface/{*}documentation")),
        always=[
            {"name": each.get("name", ""), "holds": each.get("holds", "")}
            for each in element.iterfind(f"{{*}}addData//{{{marks.NAMESPACE}}}always")
        ],
        position=where,
    )


def _read_instances(
    root: Element, reader: DeclarationReader, project: Project, problems: Diagnostics
) -> None:
    """A program becomes one controller, with the period of its task."""
    for task in root.iter("{*}task"):
        name = f"task '{task.get('name')}'"
        if task.find("{*}pouInstance") is None:
            message = f"{name} runs no program, and is left out"
            problems.warn(PlcOpenCode.LEFT_OUT, message, reader.at(task))
        elif trigger := task.get("single"):
            message = f"{name} runs on every scan, and no longer waits for '{trigger}'"
            problems.warn(PlcOpenCode.DIFFERS, message, reader.at(task))
    placed: set[str] = set()
    if (configuration := root.find(".//{*}configuration")) is not None:
        project.name = configuration.get("name", "").strip()
    for instance in root.iter("{*}pouInstance"):
        name, task = instance.get("typeName") or instance.get("name", ""), instance.getparent()
        period_ms = _period_ms(task)
        period_ms *= 0 < period_ms <= _LONGEST_PERIOD_MS
        if (program := project.pous.get(fold(name))) and program.kind == "program":
            project.runs.append(
                Run(instance.get("name", "").strip(), program, period_ms, reader.at(instance))
            )
        if program is None:
            message = f"{name}: the file runs this program, but does not hold it"
            problems.warn(PlcOpenCode.LEFT_OUT, message, reader.at(instance), "export it too")
        elif fold(name) in placed:
            message = f"{name}: its controller lacks its further instance '{instance.get('name')}'"
            hint = "run the controller file of the whole configuration"
            problems.warn(PlcOpenCode.DIFFERS, message, reader.at(instance), hint)
        elif period_ms:
            project.periods_ms[fold(name)] = period_ms
        else:
            owner = f"{local_name(task)} '{task.get('name')}'"
            message = f"{name}: {owner} has no period from 1 ms to 10 s"
            problems.warn(PlcOpenCode.DIFFERS, message, reader.at(task), "it gets the usual scan")
        placed.add(fold(name))


def _period_ms(task: Element) -> int:
    spellings = [task.get("interval", "")]
    for settings in task.iter("{*}TaskSettings"):
        interval = settings.get("Interval", "")
        spellings += [interval, f"{interval} {settings.get('IntervalUnit', 'ms')}"]
    return next(filter(None, map(_interval_ms, spellings)), 0)


def _interval_ms(written: str) -> int:
    """0 if it is no whole number of milliseconds."""
    for pattern, spelling in _INTERVALS.items():
        if found := re.fullmatch(pattern, written):
            written = found.expand(spelling)
    try:
        return parse_duration_ms(closed_up(written))
    except ValueError:
        return 0
