"""Loads a ladder file and all that it uses. A block, or a file of types, loads like a program."""

from collections.abc import Callable, Mapping
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position
from fumikiri.files.gc_pause import collector_paused
from fumikiri.files.paths import BUILTIN_PREFIX, resolve, shipped
from fumikiri.files.text import read_text
from fumikiri.ladder.reading.library import Library, identity
from fumikiri.program.model import Unit


def load_program(path: Path, problems: Diagnostics | None = None) -> Unit:
    """Load and check a file. Warnings are left in `problems`; errors raise InputError."""
    problems = Diagnostics() if problems is None else problems
    try:
        text = read_text(path)
    except InputError as error:
        problems.extend(error.diagnostics)
        raise InputError(problems) from error
    return parse_program(text, path, problems)


def parse_program(
    text: str,
    path: Path,
    problems: Diagnostics | None = None,
    read: Callable[[Path], str] = read_text,
) -> Unit:
    """Check text as if it were the content of `path`. `read` gives the files that it uses."""
    return _load(text, path, read, Diagnostics() if problems is None else problems)


def bundle_of(unit: Unit) -> dict[str, str]:
    """The text of every file that a unit was read from, its own first, as data to store."""
    return {_portable(each): text for each, text in unit.sources.items()}


def load_bundle(sources: Mapping[str, str]) -> Unit:
    """Load a program again from what `bundle_of` gave, reading no file."""
    texts = {identity(resolve(name)): text for name, text in sources.items()}

    def read(path: Path) -> str:
        if identity(path) not in texts:
            raise InputError.of(FileCode.UNREADABLE, "this file was not stored", Position(path))
        return texts[identity(path)]

    main = next(iter(texts), Path())
    return _load(read(main), main, read, Diagnostics())


def _portable(path: Path) -> str:
    """Shipped files are named so that another installation finds them in the bundle too."""
    if path.is_relative_to(shipped()):
        return BUILTIN_PREFIX + path.relative_to(shipped()).as_posix()
    return path.as_posix()


def _load(text: str, path: Path, read: Callable[[Path], str], problems: Diagnostics) -> Unit:
    # `problems` may hold errors from other files, which are no reason to refuse this one.
    own = Diagnostics()
    with collector_paused():
        unit = Library(read, own).load(text, path)
    problems.extend(own)
    if unit is None or own.error_count:
        raise InputError(problems)
    return unit
