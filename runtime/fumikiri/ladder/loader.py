"""Loads a file of ladder or of Structured Text, and all that it uses.

A block, or a file of types, loads like a program. `main.st#Name` loads one unit of several.
"""

from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path

from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import Diagnostics, InputError, Position
from fumikiri.files.gc_pause import collector_paused
from fumikiri.files.paths import BUILTIN_PREFIX, resolve, shipped
from fumikiri.files.text import read_text
from fumikiri.ladder.reading.source import Source
from fumikiri.ladder.reading.units import read_file
from fumikiri.program.library import File, Library, identity, sources_of
from fumikiri.program.linking import link
from fumikiri.program.model import Unit
from fumikiri.program.scope import Scope
from fumikiri.st import files as st
from fumikiri.st.standard import standard_function


def load_program(path: Path, problems: Diagnostics | None = None) -> Unit:
    """Load and check a file. Warnings are left in `problems`; errors raise InputError."""
    problems = Diagnostics() if problems is None else problems
    return parse_program(_text_of(path, problems), path, problems)


def check_program(path: Path, problems: Diagnostics) -> None:
    """As `load_program`, but a file may hold several programs, or none."""
    parse_file(_text_of(path, problems), path, problems)


def parse_program(
    text: str,
    path: Path,
    problems: Diagnostics | None = None,
    read: Callable[[Path], str] = read_text,
) -> Unit:
    """Check text as if it were the content of `path`. `read` gives the files that it uses."""
    problems = Diagnostics() if problems is None else problems
    file = parse_file(text, path, problems, read)
    if file.main is None:
        problems.extend([st.nothing_to_run(file, path)])
        raise InputError(problems)
    return file.main


def parse_file(
    text: str, path: Path, problems: Diagnostics, read: Callable[[Path], str] = read_text
) -> File:
    """All that a file declares. Its `main` is ready to run, if it has one."""
    # `problems` may hold errors from other files, which are no reason to refuse this one.
    own = Diagnostics()
    library = Library(read, _read_either_language, own)
    file_path, name = st.split_choice(path)
    with collector_paused():
        file = library.load(text, file_path)
        if file and not own.error_count:
            main = st.chosen(file, name, file_path, own) if name else file.main
            file = replace(file, main=main and link(main, file.scope, library.sizes, own))
    problems.extend(own)
    if file is None or own.error_count:
        raise InputError(problems)
    return file


def bundle_of(unit: Unit) -> dict[str, str]:
    """`sources_of` a unit, as data to store."""
    return {_portable(each): text for each, text in sources_of(unit).items()}


def load_bundle(sources: Mapping[str, str]) -> Unit:
    """Load a program again from what `bundle_of` gave, reading no file."""
    paths = [identity(resolve(name)) for name in sources]
    files = (st.split_choice(each)[0] for each in paths)
    texts = dict(zip(files, sources.values(), strict=True))

    def read(path: Path) -> str:
        if identity(path) not in texts:
            raise InputError.of(FileCode.UNREADABLE, "this file was not stored", Position(path))
        return texts[identity(path)]

    main = next(iter(paths), Path())
    return parse_program(read(st.split_choice(main)[0]), main, Diagnostics(), read)


def _text_of(path: Path, problems: Diagnostics) -> str:
    try:
        return read_text(st.split_choice(path)[0])
    except InputError as error:
        problems.extend(error.diagnostics)
        raise InputError(problems) from error


def _read_either_language(library: Library, path: Path, text: str) -> File | None:
    scope = Scope(library_function=standard_function)
    if st.is_structured_text(path):
        return st.read_file(library, path, text, scope)
    return read_file(library, Source(path, text, library.problems, scope))


def _portable(path: Path) -> str:
    """Shipped files are named so that another installation finds them in the bundle too."""
    if path.is_relative_to(shipped()):
        return BUILTIN_PREFIX + path.relative_to(shipped()).as_posix()
    return path.as_posix()
