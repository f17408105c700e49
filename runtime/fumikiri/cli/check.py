"""`fumikiri check`."""

from pathlib import Path
from typing import Annotated

import typer

from fumikiri.cli._exits import BAD_INPUT, refuse, show_warnings
from fumikiri.files.diagnostics import Diagnostics, InputError, printable, shown_path
from fumikiri.files.paths import resolve


def command(
    files: Annotated[
        list[str], typer.Argument(metavar="FILE...", help="YAML or ST files, or folders of them.")
    ],
) -> None:
    """Check files of any kind, and the files that they name."""
    from fumikiri.cli._file_kinds import checkable_files, kind_of

    paths: list[Path] = []
    for file in files:
        paths += checkable_files(resolve(file)) or refuse(f"there is no YAML file in {file}")
    everything = Diagnostics()
    for path in paths:
        problems = Diagnostics()
        try:
            kind = kind_of(path)
            kind.check(path, problems)
        except InputError as error:
            problems.extend(error.diagnostics)
        else:
            print(printable(f"{shown_path(path)}: ok ({kind.name})"))
        everything.extend(problems)
    show_warnings(everything)
    if everything.error_count:
        raise typer.Exit(BAD_INPUT)
