"""A program as another file names it, and the scan period that the two agree on."""

from pathlib import Path

from fumikiri.controller.codes import ControllerCode
from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.files.models import Document, ModelT
from fumikiri.files.quantities import format_duration
from fumikiri.program.model import Unit
from fumikiri.st.files import split_choice


def program_path(document: Document[ModelT], reference: str, *location: str | int) -> Path:
    """As `Document.resolve`, but `main.st#Name` keeps its name. Raises `InputError`."""
    _, unit = split_choice(Path(reference))
    if not unit:
        return document.resolve(reference.removesuffix("#"), *location)
    path = document.resolve(reference.rpartition("#")[0], *location)
    return path.with_name(f"{path.name}#{unit}")


def warn_of_other_interval(
    program: Unit, scan_ms: int, position: Position, problems: Diagnostics, hint: str = ""
) -> None:
    """Say so if a program is to be scanned at another period than its task asks for."""
    if program.interval_ms not in (None, scan_ms):
        message = (
            f"the program's task has an INTERVAL of {format_duration(program.interval_ms or 0)}, "
            f"but here it runs every {format_duration(scan_ms)}"
        )
        problems.warn(ControllerCode.OTHER_INTERVAL, message, position, hint)


def scan_period_ms(
    program: Unit, document: Document[ModelT], written_ms: int, problems: Diagnostics
) -> int:
    """A file's `scan`; or if it has none, the task's INTERVAL before the default."""
    if "scan" not in document.value.model_fields_set:
        return program.interval_ms or written_ms
    hint = "leave `scan` out to use the INTERVAL"
    warn_of_other_interval(program, written_ms, document.at("scan"), problems, hint)
    return written_ms
