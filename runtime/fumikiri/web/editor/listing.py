"""What a page is told about one file of a program. Rungs are drawn only as they come into view."""

from collections.abc import Iterable
from pathlib import Path
from typing import TypeAlias

from fumikiri.ladder.drawing.svg import property_svg, rung_svg
from fumikiri.ladder.editing.library import Library
from fumikiri.program.built_in import SYSTEM
from fumikiri.program.datatypes import ELEMENTARY_TYPES, StructType
from fumikiri.program.model import Rung, Section, Unit, elements_of
from fumikiri.web.editor.copying import objection_to_copying
from fumikiri.web.editor.folder import is_shipped
from fumikiri.web.editor.problems import problems_of
from fumikiri.web.editor.program import File, Program
from fumikiri.web.editor.saving import digest

Answer: TypeAlias = dict[str, object]


def listing_of(file: File) -> Answer:
    """All that is needed to watch a file run."""
    program, diagram = file.program, file.unit or file.outline
    return {
        "file": file.name,
        "files": list(program.files),
        "hash": program.logic_hash,
        "instances": _instances(program),
        "stored": _named_elsewhere(file),
        "code": file.code and _code(file),
        **({"text": file.text} if file.code else {}),
        "diagram": diagram
        and {
            "name": diagram.name,
            "doc": diagram.doc,
            "rungs": [rung.name for rung in diagram.rungs],
            "always": [entry.name for entry in diagram.always],
        },
    }


def draft_listing_of(file: File, running: Program, controller_file: Path | None = None) -> Answer:
    """All that is needed to edit a file. `base` is the digest of its text.

    `bases` has that of each file which may change on disk, and the problems with it.
    """
    folder, files, outline = file.program.texts.folder, file.program.files.values(), file.outline
    return listing_of(file) | {
        "text": file.text,
        "base": digest(file.text),
        "bases": {each.name: digest(each.text) for each in files if folder.is_editable(each.path)},
        "editable": folder.is_editable(file.path),
        "shipped": is_shipped(file.path),
        "runningHash": running.logic_hash,
        "canCopy": not objection_to_copying(file.program, controller_file),
        "checked": file.program.is_checked,
        **problems_of(file.program, controller_file),
        "types": _types(file.library) if _is_read(file) and file.library else None,
        "outline": outline
        and {
            "variables": outline.variables,
            "rungs": outline.rungs,
            "always": outline.always,
            "spans": outline.spans,
        },
        "likeness": _likeness(file, running.counterpart(file)),
    }


def drawings_of(file: File, addresses: Iterable[str], columns: int) -> dict[str, str]:
    """The SVG of each rung and `always` entry that is asked for and exists."""
    wanted = set(addresses)
    diagram = file.diagram_with(wanted)
    if diagram is None:
        return {}
    rungs = ((f"rungs/{rung.index}", rung) for rung in diagram.rungs)
    always = ((f"always/{entry.index}", entry) for entry in diagram.always)
    drawings = {at: rung_svg(rung, columns) for at, rung in rungs if at in wanted}
    return drawings | {at: property_svg(entry, columns) for at, entry in always if at in wanted}


def _instances(program: Program) -> list[Answer]:
    """`line` is where an instance's unit starts, if it is Structured Text."""
    instances = program.instances.all if program.instances else []
    files, folder = program.files, program.texts.folder
    names = {path: folder.name_of(path) for path in {e.unit.path for e in instances} if path}

    def line_of(unit: Unit, name: str) -> int | None:
        code = files[name].code
        return code.source.line_of(unit.span.start) if code and unit.span else None

    return [
        {
            "path": each.path,
            "block": each.unit.name,
            "file": names[each.unit.path],
            "offset": each.flow_offset,
            "line": line_of(each.unit, names[each.unit.path]),
        }
        for each in instances
        if each.unit.path
    ]


def _named_elsewhere(file: File) -> dict[str, str | None]:
    """The full name of each global that a ladder file names. A constant has none."""
    unit, layout = file.unit, file.program.layout
    if not (unit and layout):
        return {}
    return {
        each.name: None if each.section is Section.CONSTANT else layout.name_of(each, "")
        for each in (*unit.globals, *unit.shared_constants, *unit.constants)
    }


def _is_read(file: File) -> bool:
    """Outlining a large file of Structured Text takes long, so a sketch goes without."""
    return file.program.is_checked or not file.code


def _code(file: File) -> Answer:
    outline = file.text_outline if _is_read(file) else None
    return {"units": outline and outline.units, "globals": outline and outline.globals}


def _likeness(draft: File, running: File | None) -> list[Answer]:
    """For each rung: whether the controller lacks it, or else where its power flow is found.

    `shift` is to be added to the rung's element numbers, which an edit above it has moved.
    """
    if draft.outline is None:
        return []
    if running and running.text == draft.text:
        return [{"changed": False, "shift": 0}] * len(draft.outline.rungs)
    places: dict[bytes, list[int]] = {}
    for index, rung in enumerate(running.outline.rungs if running and running.outline else ()):
        places.setdefault(rung.circuit, []).append(index)
    likeness: list[Answer] = []
    for index, rung in enumerate(draft.outline.rungs):
        same, shift = places.get(rung.circuit), None
        old = same.pop(0) if same else None
        if old is not None and draft.unit and running and running.unit:
            shift = _first_number(running.unit.rungs[old]) - _first_number(draft.unit.rungs[index])
        likeness.append({"changed": old is None, "shift": shift})
    return likeness


def _first_number(rung: Rung) -> int:
    return min((element.number for element in elements_of(rung)), default=0)


def _types(library: Library) -> Answer:
    assert isinstance(SYSTEM.type, StructType)
    system = [{"name": f.name, "type": f.type.name, "doc": f.doc} for f in SYSTEM.type.fields]
    return {
        "elementary": [*ELEMENTARY_TYPES, "STRING"],
        "blocks": {block.name: block.pins for block in library.blocks.values()},
        "enums": {library.spellings[key]: each for key, each in library.enums.items()},
        "structs": {library.spellings[key]: each for key, each in library.structs.items()},
        "functions": {each.name: each.pins for each in library.functions.values()},
        "globals": list(library.globals.values()),
        "system": system,
    }
