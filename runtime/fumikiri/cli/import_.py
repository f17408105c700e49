"""`fumikiri import`."""

from pathlib import Path
from typing import Annotated

import typer


def command(
    file: Annotated[Path, typer.Argument(metavar="FILE.xml", help="A PLCopen TC6 XML project.")],
    output: Annotated[
        Path,
        typer.Option("--output", "-o", metavar="DIR", help="Write the files into this folder."),
    ],
    replace: Annotated[
        bool, typer.Option("--replace", help="Overwrite files there that differ.")
    ] = False,
) -> None:
    """Import a project from OpenPLC Editor, Beremiz, CODESYS or TwinCAT.

    What cannot be expressed is named, and the exit status is then 2.
    """
    from fumikiri.cli._exits import refuse, show_warnings
    from fumikiri.files.diagnostics import Diagnostics, printable, shown_path
    from fumikiri.files.writing import write_result
    from fumikiri.files.xml import read_xml_text
    from fumikiri.plcopen.reading.importer import import_project

    problems = Diagnostics()
    imported = import_project(read_xml_text(file), file, problems)
    files = {output / name: text.encode() for name, text in imported.items()}
    for path, content in files.items():
        if not replace and path.exists() and path.read_bytes() != content:
            refuse(
                f"{path} exists and differs, so nothing was written; use --replace or a new folder"
            )
    for path, content in files.items():
        write_result(path, content)
        print(printable(shown_path(path)))
    problems.raise_errors()
    show_warnings(problems)
