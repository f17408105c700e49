"""A PLCopen file as the files of a Fumikiri project. Nothing is dropped without a message."""

import sys
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, Severity
from fumikiri.files.gc_pause import collector_paused
from fumikiri.ladder.editing.yaml_text.values import Spread, Value, block_lines
from fumikiri.ladder.loader import parse_program
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading import wiring
from fumikiri.plcopen.reading.census import report_unread
from fumikiri.plcopen.reading.declarations import Declaration
from fumikiri.plcopen.reading.diagram import read_nodes
from fumikiri.plcopen.reading.interface import Interface, spelled
from fumikiri.plcopen.reading.pins import MAX_CHAIN
from fumikiri.plcopen.reading.project import Pou, Project, read_project
from fumikiri.plcopen.reading.scope import Scope, item_type, stand_in_for
from fumikiri.plcopen.reading.translation import translate
from fumikiri.program.model import Section
from fumikiri.program.names import fold, objection_to

INCOMPLETE = ".incomplete"
"""Added to the name of a file that lacks part of its POU, so that nothing runs it by mistake."""

_CALLS_PER_ELEMENT = 30
_TYPES_FILE = "data-types.yaml"
_SECTIONS = (Section.PARAM, Section.INPUT, Section.OUTPUT, Section.LOCAL)


@dataclass(frozen=True)
class _Draft:
    pou: Pou
    text: str
    interface: Interface
    is_whole: bool

    @property
    def file(self) -> str:
        return f"{self.pou.name}.yaml"

    @property
    def variables(self) -> list[Declaration]:
        return [each for section in self.interface.sections.values() for each in section]


def import_project(text: str, path: Path, problems: Diagnostics) -> dict[str, str]:
    """Each file's text by its name. Errors in `problems` say what is missing from them."""
    with collector_paused(), _room_to_follow_wires():
        project = read_project(text, path, problems)
        drafts = [d for pou in project.pous.values() if (d := _draft(pou, project, problems))]
        _warn_of_shared_globals(drafts, problems)
        _warn_of_unused_globals(project, drafts, problems)
    files = _types_file(project, drafts, problems) | _stand_in_files(project, drafts)
    whole = files | {draft.file: draft.text for draft in drafts if draft.is_whole}
    for draft in drafts:
        if draft.is_whole and _passes_check(draft, whole, path.parent, problems):
            files |= {draft.file: draft.text, **_controller_files(draft, project)}
        else:
            header = "# Part of this POU could not be imported. Finish it, then rename this file.\n"
            files[draft.file + INCOMPLETE] = header + draft.text
    return files


@contextmanager
def _room_to_follow_wires() -> Iterator[None]:
    """The longest row that is allowed takes more nested calls than Python allows by default."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + MAX_CHAIN * _CALLS_PER_ELEMENT)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


def _draft(pou: Pou, project: Project, problems: Diagnostics) -> _Draft | None:
    if objection := objection_to(pou.name):
        message = f"'{pou.name[:60]}' cannot be the name of a program or a block"
        problems.error(PlcOpenCode.NO_EQUIVALENT, message, pou.position, objection)
        return None
    if pou.language != "LD" or pou.body is None:
        message = f"{pou.name}: its body is in {pou.language}, and only ladder (LD) is imported"
        problems.error(PlcOpenCode.OTHER_LANGUAGE, message, pou.position, "redraw it as ladder")
        return None
    errors_before, scope = problems.error_count, Scope(pou, project)
    report_unread(pou.element, pou.name, pou.position, problems)
    nodes = read_nodes(pou.body, pou.name, pou.position, problems)
    rungs, comments = translate(nodes, pou.name, scope, problems)
    interface = Interface(pou, scope, nodes, problems)
    if starts := interface.fresh_starts():
        rungs.insert(0, Spread({"name": "Forget the last scan", "then": starts}))
    kept = [variable for section in interface.sections.values() for variable in section]
    keys: dict[str, Value] = {
        "program" if pou.kind == "program" else "block": pou.name,
        "doc": "\n".join(filter(None, (pou.doc, *comments))),
        "use": list(dict.fromkeys(_files_used(kept, project))),
        **{s.value: Spread(interface.written(s)) for s in _SECTIONS if interface.sections[s]},
        "rungs": rungs,
        "always": [Spread(each) for each in pou.always],
    }
    text = _yaml({key: value for key, value in keys.items() if value or key == "rungs"})
    return _Draft(pou, text, interface, is_whole=problems.error_count == errors_before)


def _files_used(variables: list[Declaration], project: Project) -> Iterator[str]:
    if project.enums or project.structs:
        yield _TYPES_FILE
    for variable in variables:
        if block := project.pous.get(fold(variable.type)) or stand_in_for(variable.type, project):
            yield f"{block.name}.yaml"


def _stand_in_files(project: Project, drafts: list[_Draft]) -> dict[str, str]:
    blocks = (stand_in_for(each.type, project) for draft in drafts for each in draft.variables)
    return {f"{b.name}.yaml": _yaml(b.document()) for b in dict.fromkeys(blocks) if b}


def _types_file(project: Project, drafts: list[_Draft], problems: Diagnostics) -> dict[str, str]:
    """Every enum, and the structures in use: an unused one may hold what has no equivalent."""
    if not (project.enums or project.structs):
        return {}
    by_name = {fold(name): name for name in project.structs}
    pending = [variable for draft in drafts for variable in draft.variables]
    structs: dict[str, Value] = {}
    for variable in pending:
        name = by_name.get(fold(item_type(variable.type)))
        if name and name not in structs:
            structs[name] = Spread({each.name: spelled(each) for each in project.structs[name]})
            pending += project.structs[name]
    for name in project.structs.keys() - structs.keys():
        message = f"no imported variable has the type '{name}', so it is left out"
        problems.warn(PlcOpenCode.LEFT_OUT, message, project.struct_positions[name])
    document: dict[str, Value] = {"enums": Spread(project.enums), "structs": Spread(structs)}
    return {
        _TYPES_FILE: _yaml({k: v for k, v in document.items() if v != Spread({})} or {"enums": {}})
    }


def _passes_check(
    draft: _Draft, files: Mapping[str, str], folder: Path, problems: Diagnostics
) -> bool:
    def read(path: Path) -> str:
        if path.name not in files:
            raise InputError.of(
                FileCode.UNREADABLE, f"{path.stem} was not imported", Position(path)
            )
        return files[path.name]

    try:
        parse_program(draft.text, folder / draft.file, Diagnostics(), read)
    except InputError as error:
        for found in (each for each in error.diagnostics if each.severity is Severity.ERROR):
            excerpt = found.position.source_line.strip()[:120]
            message = f"{draft.pou.name}: {found.message}" + (
                f", in `{excerpt}`" if excerpt else ""
            )
            problems.error(PlcOpenCode.FAILS_CHECK, message, draft.pou.position, found.hint)
        return False
    return True


def _controller_files(draft: _Draft, project: Project) -> dict[str, str]:
    if draft.pou.kind != "program":
        return {}
    name, sections = draft.pou.name, draft.interface.sections
    names, files = {"logic": draft.file}, {}
    if io_map := wiring.io_map(sections[Section.INPUT], sections[Section.OUTPUT]):
        names["io"] = f"{name}-io.yaml"
        header = (
            "# A start, from the located variables. Put in your module's address and numbers.\n"
        )
        files[names["io"]] = header + _yaml(io_map)
    controller = wiring.controller_file(name, project.periods_ms.get(fold(name)), names)
    return files | {f"{name}-controller.yaml": _yaml(controller)}


def _warn_of_shared_globals(drafts: list[_Draft], problems: Diagnostics) -> None:
    first_user: dict[str, str] = {}
    for draft in (each for each in drafts if each.pou.kind == "program"):
        for variable in draft.variables:
            if variable.group == "globalVars" and not variable.constant:
                other = first_user.setdefault(fold(variable.name), draft.pou.name)
                if other != draft.pou.name:
                    message = (
                        f"{draft.pou.name}: '{variable.name}' is no longer shared with {other}"
                    )
                    hint = "each program becomes a controller; join them, or link the two"
                    problems.warn(PlcOpenCode.DIFFERS, message, variable.position, hint)


def _warn_of_unused_globals(project: Project, drafts: list[_Draft], problems: Diagnostics) -> None:
    # One from a list may have been given the list's name as a prefix.
    kept = {(v.position, fold(v.name)) for draft in drafts for v in draft.variables}
    for list_name, members in project.global_lists.items():
        for name, each in members.items():
            if kept.isdisjoint((each.position, n) for n in (name, f"{list_name}_{name}")):
                message = f"no imported POU uses the global '{each.name}', so it is left out"
                problems.warn(PlcOpenCode.LEFT_OUT, message, each.position)


def _yaml(document: Mapping[str, Value]) -> str:
    return "".join(f"{line}\n" for line in block_lines(document))
