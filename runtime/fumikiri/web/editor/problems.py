"""A draft's problems: those that `fumikiri check` would give for its controller, were it saved."""

from contextlib import suppress
from pathlib import Path

from fumikiri.controller.codes import ControllerCode
from fumikiri.controller.settings import ControllerFile
from fumikiri.files.diagnostics import MAX_SHOWN, Diagnostic, Diagnostics, InputError, Severity
from fumikiri.files.models import load_document
from fumikiri.files.text import read_text
from fumikiri.ladder.editing.wording import on_the_diagram
from fumikiri.live.supervisor.project import load_project
from fumikiri.program.model import Unit
from fumikiri.web.editor.program import Program
from fumikiri.web.editor.saving import digest


def problems_of(program: Program, controller_file: Path | None) -> dict[str, object]:
    """`problems`, errors first, and whether the controller could load the program: `loadable`.

    With no controller file, only the logic is checked, and `logicOnly` says so.
    """
    if not program.is_checked:
        return {"problems": None, "loadable": False}
    stamp, found = stamp_of(controller_file), _check(program, controller_file)
    errors_first = sorted(found, key=lambda each: each.severity is Severity.WARNING)
    errors = errors_first[: found.error_count]
    return {
        "problems": [_described(each, program) for each in errors_first[:MAX_SHOWN]],
        "counts": {"errors": len(errors), "warnings": len(errors_first) - len(errors)},
        # The HMI's user may be barred from a key that the controller can read.
        "loadable": all(each.code == ControllerCode.BAD_KEY for each in errors),
        "logicOnly": controller_file is None,
        "stamp": stamp,
    }


def stamp_of(controller_file: Path | None) -> str:
    """What changes when the controller file or its I/O map does, and with them the problems."""
    texts = []
    if controller_file:
        with suppress(InputError):
            texts.append(read_text(controller_file))
            document = load_document(controller_file, ControllerFile, Diagnostics())
            if document.value.io:
                texts.append(read_text(document.resolve(document.value.io, "io")))
    return digest("\n".join(texts))


def _check(program: Program, controller_file: Path | None) -> Diagnostics:
    def drafted(_path: Path, problems: Diagnostics) -> Unit:
        if program.unit is None:
            raise InputError(problems)
        return program.unit

    found = Diagnostics()
    if controller_file:
        try:
            load_project(controller_file, found, drafted)
        except InputError as error:
            found.extend(error.diagnostics)
    found.extend(program.problems)
    return found


def _described(problem: Diagnostic, program: Program) -> dict[str, object]:
    """`at` is the address of what it concerns, if that is drawn or declared."""
    position = problem.position
    name = program.texts.folder.name_of(position.path)
    outline = program.files[name].outline if name in program.files else None
    at = outline.address_at(position.line, position.column) if outline else None
    message, hint = on_the_diagram(problem, outline) if outline else (problem.message, problem.hint)
    return {
        "file": name,
        "line": position.line,
        "column": position.column,
        "length": position.length,
        "at": at,
        "severity": problem.severity,
        "code": problem.code,
        "message": message,
        "hint": hint,
    }
