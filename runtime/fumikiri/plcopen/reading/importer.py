"""A PLCopen file as the files of a Fumikiri project. Nothing is dropped without a message."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from fumikiri.files.diagnostics import Diagnostics, Severity
from fumikiri.files.gc_pause import collector_paused
from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading import wiring
from fumikiri.plcopen.reading.assembly import Assembly, File
from fumikiri.plcopen.reading.declarations import Declaration
from fumikiri.plcopen.reading.ladder_files import Ladder, as_yaml, ladder_of
from fumikiri.plcopen.reading.project import Pou, Project, read_project
from fumikiri.plcopen.reading.scope import stand_in_differences
from fumikiri.program.datatypes import ELEMENTARY_TYPES
from fumikiri.program.model import Section
from fumikiri.program.names import fold, objection_to

INCOMPLETE = ".incomplete"
"""Added to the name of a file that lacks part of its POU, so that nothing runs it by mistake."""

_MORE_NESTED_CALLS = 3000
_UNFINISHED = "Part of this could not be imported. Finish it, then rename this file.\n"


def import_project(text: str, path: Path, problems: Diagnostics) -> dict[str, str]:
    """Each file's text by its name. Errors in `problems` say what is missing from them."""
    with collector_paused(), _room_to_follow_wires():
        project = read_project(text, path, problems)
        pous = [pou for pou in project.pous.values() if _has_a_usable_name(pou, problems)]
        ladders = {fold(pou.name): ladder for pou in pous if (ladder := ladder_of(pou, project))}
        assembly = Assembly(project, ladders, only_ladder=True)
        needs_st = len(project.runs) > 1 or not all(assembly.file_of(p).is_whole for p in pous)
        if needs_st:
            assembly = Assembly(project, ladders, only_ladder=False)
        chosen = {fold(pou.name): assembly.file_of(pou) for pou in pous}
        whole = _configuration(project, assembly, chosen, problems)
        drawn = {key: each for key, each in ladders.items() if chosen[key].name.endswith(".yaml")}
        used = [each for ladder in drawn.values() for each in ladder.variables]
        used += assembly.structured.globals.values() if needs_st else ()
    files = _texts([*chosen.values(), *([whole] if whole else [])], problems)
    for pou in (each for each in pous if each.kind == "program"):
        key = fold(pou.name)
        files |= _controller_files(
            pou.name, chosen[key], project.periods_ms.get(key), drawn.get(key)
        )
    if whole:
        period_ms = min(filter(None, (run.period_ms for run in project.runs)), default=None)
        files |= _controller_files(whole.name.removesuffix(".st"), whole, period_ms, None)
    problems.extend(each for pou in pous for each in stand_in_differences(pou, project))
    _warn_of_other_types(pous, project, problems)
    _warn_of_shared_globals(list(drawn.values()), problems)
    _warn_of_unused(project, used, assembly.types_kept, problems)
    return files


@contextmanager
def _room_to_follow_wires() -> Iterator[None]:
    """The longest row or chart that is allowed takes more nested calls than Python's default."""
    before = sys.getrecursionlimit()
    sys.setrecursionlimit(before + _MORE_NESTED_CALLS)
    try:
        yield
    finally:
        sys.setrecursionlimit(before)


def _has_a_usable_name(pou: Pou, problems: Diagnostics) -> bool:
    if objection := objection_to(pou.name):
        message = f"'{pou.name[:60]}' cannot be the name of a program or a block"
        problems.error(PlcOpenCode.NO_EQUIVALENT, message, pou.position, objection)
    return not objection


def _configuration(
    project: Project, assembly: Assembly, chosen: dict[str, File], problems: Diagnostics
) -> File | None:
    """The file that runs several programs together, if each of them is whole."""
    programs = [chosen.get(fold(run.program.name)) for run in project.runs]
    if len(programs) < 2 or not all(each and each.is_whole for each in programs):
        return None
    name = "Project" if objection_to(project.name) else project.name
    while fold(name) in project.pous:
        name += "_"
    file = assembly.configuration(name)
    errors = (
        e for f in file.with_all_it_uses()[::-1] for e in f.problems if e.severity is Severity.ERROR
    )
    if error := next(errors, None):
        message = f"the programs run only apart, each in its own controller: {error.message}"
        problems.warn(PlcOpenCode.DIFFERS, message, error.position, error.hint)
        return None
    return file


def _texts(roots: list[File], problems: Diagnostics) -> dict[str, str]:
    texts = {}
    for file in dict.fromkeys(each for root in roots for each in root.with_all_it_uses()[::-1]):
        problems.extend(file.problems)
        if file.is_whole:
            texts[file.name] = file.text
        elif file.text:
            mark = "//" if file.name.endswith(".st") else "#"
            texts[file.name + INCOMPLETE] = f"{mark} {_UNFINISHED}{file.text}"
    for name in texts:
        if name.endswith(".st") and (drawn := f"{name.removesuffix('.st')}.yaml") in texts:
            texts[name] = (
                f"// The logic of {drawn} again, for ST to use. Change both.\n\n{texts[name]}"
            )
    return texts


def _controller_files(
    name: str, file: File, period_ms: int | None, ladder: Ladder | None
) -> dict[str, str]:
    if file.unit is None:
        return {}
    sides = (Section.INPUT, Section.OUTPUT)
    if ladder:
        inputs, outputs = (ladder.interface.sections[side] for side in sides)
    else:
        inputs, outputs = (wiring.pins_of(file.unit, side) for side in sides)
    names, files = {"logic": file.name}, {}
    if io_map := wiring.io_map(inputs, outputs):
        names["io"] = f"{name}-io.yaml"
        header = (
            "# A start, from the located variables. Put in your module's address and numbers.\n"
        )
        files[names["io"]] = header + as_yaml(io_map)
    controller = wiring.controller_file(name, period_ms, names)
    return files | {f"{name}-controller.yaml": as_yaml(controller)}


def _warn_of_other_types(pous: list[Pou], project: Project, problems: Diagnostics) -> None:
    for pou in pous:
        for own in (each for each in pou.declarations if each.group == "externalVars"):
            kind = project.globals.get(fold(own.name), own).type
            if kind != own.type and {kind, own.type} <= ELEMENTARY_TYPES.keys():
                words = f"'{own.name}' is declared as {own.type}, but has its global's type, {kind}"
                problems.warn(PlcOpenCode.DIFFERS, f"{pou.name}: {words}", own.position)


def _warn_of_shared_globals(ladders: list[Ladder], problems: Diagnostics) -> None:
    first_user: dict[str, str] = {}
    for ladder in (each for each in ladders if each.pou.kind == "program"):
        name = ladder.pou.name
        for variable in ladder.variables:
            is_shared = variable.group == "globalVars" and not variable.constant
            if is_shared and (other := first_user.setdefault(fold(variable.name), name)) != name:
                message = (
                    f"{name}: '{variable.name}' is no longer shared with {other} in its ladder file"
                )
                hint = "only the controller file of the whole configuration runs them together"
                problems.warn(PlcOpenCode.DIFFERS, message, variable.position, hint)


def _warn_of_unused(
    project: Project, used: list[Declaration], types_kept: set[str], problems: Diagnostics
) -> None:
    elements = {each.element for each in used}
    for each in (e for members in project.global_lists.values() for e in members.values()):
        if each.element not in elements:
            message = f"no imported POU uses the global '{each.name}', so it is left out"
            problems.warn(PlcOpenCode.LEFT_OUT, message, each.position)
    for name in (each for each in project.structs if fold(each) not in types_kept):
        message = f"no imported variable has the type '{name}', so it is left out"
        problems.warn(PlcOpenCode.LEFT_OUT, message, project.at(project.types[fold(name)]))
