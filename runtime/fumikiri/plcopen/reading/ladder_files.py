"""A POU that is drawn in ladder as a ladder file, and the file of types that goes with it."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.xml import local_name
from fumikiri.ladder.editing.yaml_text.values import Spread, Value, block_lines
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.boxes import call_as_blocks
from fumikiri.plcopen.reading.census import report_unread
from fumikiri.plcopen.reading.declarations import Declaration
from fumikiri.plcopen.reading.diagram import Kind, Node, read_nodes
from fumikiri.plcopen.reading.interface import Interface, spelled
from fumikiri.plcopen.reading.networks import forget_places
from fumikiri.plcopen.reading.project import Origin, Pou, Project
from fumikiri.plcopen.reading.scope import Scope, item_type
from fumikiri.plcopen.reading.translation import translate
from fumikiri.program.model import Section
from fumikiri.program.names import fold

TYPES_FILE = "data-types.yaml"

_SECTIONS = (Section.PARAM, Section.INPUT, Section.OUTPUT, Section.LOCAL)


@dataclass(frozen=True)
class Ladder:
    """A POU's rungs and variables. Errors in `problems` say what they lack."""

    pou: Pou
    keys: dict[str, Value]
    interface: Interface
    problems: Diagnostics

    @property
    def variables(self) -> list[Declaration]:
        """Those that it keeps."""
        return [each for section in self.interface.sections.values() for each in section]

    def text(self, uses: list[str]) -> str:
        """Its file."""
        keys = self.keys | {"use": list(uses)}
        return as_yaml({key: value for key, value in keys.items() if value or key == "rungs"})


def ladder_of(pou: Pou, project: Project) -> Ladder | None:
    """None unless it is drawn in ladder, and with only what rungs can do."""
    if pou.language != "LD" or pou.body is None:
        return None
    problems = Diagnostics()
    report_unread(pou.element, pou.name, pou.position, problems)
    nodes = read_nodes(pou.body, pou.name, pou.position, problems)
    if any(_leaves_the_rungs(node, pou, project) for node in nodes):
        return None
    if any(node.code is not None for node in nodes):
        if not call_as_blocks(nodes, pou, project):
            return None
        if project.origin is Origin.CODESYS:
            forget_places(nodes)
    for part in (*pou.parts("action").values(), *pou.parts("transition").values()):
        message = f"{pou.name}: <{local_name(part)}> '{part.get('name', '')[:60]}' is left out"
        where = Position(pou.position.path, part.sourceline or 1)
        problems.warn(PlcOpenCode.LEFT_OUT, message, where)
    scope = Scope(pou, project)
    rungs, comments = translate(nodes, pou.name, scope, problems)
    interface = Interface(pou, scope, nodes, problems)
    if starts := interface.fresh_starts():
        rungs.insert(0, Spread({"name": "Forget the last scan", "then": starts}))
    keys: dict[str, Value] = {
        "program" if pou.kind == "program" else "block": pou.name,
        "doc": "\n".join(filter(None, (pou.doc, *comments))),
        "use": [],
        **{s.value: Spread(interface.written(s)) for s in _SECTIONS if interface.sections[s]},
        "rungs": rungs,
        "always": [Spread(each) for each in pou.always],
    }
    return Ladder(pou, keys, interface, problems)


def _leaves_the_rungs(node: Node, pou: Pou, project: Project) -> bool:
    """Whether it jumps, returns, or calls a program or an action."""
    if node.kind is not Kind.BLOCK:
        return node.kind in (Kind.JUMP, Kind.RETURN)
    called = project.pous.get(fold(node.text))
    return bool(called and called.kind == "program") or fold(node.text) in pou.parts("action")


def types_file(
    project: Project, variables: Iterable[Declaration], problems: Diagnostics
) -> tuple[str, set[str]]:
    """Every enum, and the structures in use: an unused one may hold what has no equivalent.

    Gives the file's text, and the folded names of those types.
    """
    by_name = {fold(name): name for name in project.structs}
    pending = list(variables)
    structs: dict[str, Value] = {}
    for variable in pending:
        name = by_name.get(fold(item_type(variable.type)))
        if name and name not in structs:
            structs[name] = Spread({each.name: spelled(each) for each in project.structs[name]})
            pending += project.structs[name]
            problems.extend(loss for each in project.structs[name] for loss in each.losses)
    for name in project.enums:
        element = project.types[fold(name)]
        values = element.iterfind("{*}baseType/*/{*}values/{*}value")
        if any(value.get("value") not in (None, "", str(n)) for n, value in enumerate(values)):
            message = f"the members of '{name}' lose their own numbers, and count from 0"
            problems.warn(PlcOpenCode.DIFFERS, message, project.at(element))
    document: dict[str, Value] = {"enums": Spread(project.enums), "structs": Spread(structs)}
    text = as_yaml({k: v for k, v in document.items() if v != Spread({})} or {"enums": {}})
    return text, set(map(fold, (*project.enums, *structs)))


def as_yaml(document: Mapping[str, Value]) -> str:
    """A file's text."""
    return "".join(f"{line}\n" for line in block_lines(document))
