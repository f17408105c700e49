"""`fumikiri draw`."""

import shutil
import sys
from pathlib import Path
from typing import Annotated

import typer

_WIDEST_DEFAULT_COLUMNS = 120
_PIPED_COLUMNS = 100
_MIN_COLUMNS = 40
_MAX_COLUMNS = 1000


def command(
    program: Annotated[Path, typer.Argument(help="A program or block, in either language.")],
    output: Annotated[
        Path | None,
        typer.Option("--output", "-o", help="Write to this file: SVG, or text if it ends in .txt."),
    ] = None,
    block: Annotated[
        list[str] | None,
        typer.Option(help="Draw only this block or function of the program's. May be repeated."),
    ] = None,
    blocks: Annotated[bool, typer.Option(help="Draw the program's blocks after it.")] = True,
    width: Annotated[
        int | None,
        typer.Option(min=_MIN_COLUMNS, max=_MAX_COLUMNS, help="Fold rungs to this many columns."),
    ] = None,
    ascii_lines: Annotated[bool, typer.Option("--ascii", help="Draw wires in ASCII.")] = False,
) -> None:
    """Draw ladder as a relay diagram, and list Structured Text, on the terminal or as SVG."""
    from fumikiri.cli._exits import refuse, show_warnings
    from fumikiri.files.diagnostics import Diagnostics
    from fumikiri.files.paths import resolve
    from fumikiri.files.text import read_text
    from fumikiri.files.writing import write_result
    from fumikiri.ladder.drawing.diagram import blocks_used, diagram_of
    from fumikiri.ladder.drawing.svg import DEFAULT_COLUMNS, draw_svg
    from fumikiri.ladder.drawing.text import draw_text
    from fumikiri.ladder.loader import parse_file
    from fumikiri.program.names import fold
    from fumikiri.st.files import split_choice

    if output and output.suffix.lower() not in ("", ".svg", ".txt"):
        refuse(f"cannot draw a {output.suffix} file: end its name in .svg or .txt")
    problems = Diagnostics()
    path = resolve(str(program))
    file = parse_file(read_text(split_choice(path)[0]), path, problems)
    show_warnings(problems)
    # A file of Structured Text that names nothing to run is drawn whole.
    own = [file.main] if file.main else list(file.units.values())
    if not own:
        refuse(f"{path.name} has no program, block or function to draw")
    needed = (each for unit in own for each in blocks_used(unit))
    used = list({(each.path, each.name): each for each in (*own, *needed)}.values())
    units = used if blocks else own
    if block:
        by_name = {fold(each.name): each for each in used}
        if unknown := [name for name in block if fold(name) not in by_name]:
            choices = ", ".join(each.name for each in used if each is not file.main) or "none"
            owner = file.main.name if file.main else path.name
            refuse(f"{owner} uses no block named '{unknown[0]}'; its blocks are: {choices}")
        units = [by_name[fold(name)] for name in block]
    diagrams = [diagram_of(each) for each in units]

    if output is None:
        columns = width or _terminal_columns()
        lines = draw_text(diagrams, columns, sys.stdout.encoding, ascii_lines=ascii_lines)
        sys.stdout.writelines(f"{line}\n" for line in lines)
    elif output.suffix.lower() == ".txt":
        lines = draw_text(diagrams, width or _PIPED_COLUMNS, ascii_lines=ascii_lines)
        write_result(output, "".join(f"{line}\n" for line in lines))
    else:
        write_result(output, draw_svg(diagrams, width or DEFAULT_COLUMNS))


def _terminal_columns() -> int:
    columns = shutil.get_terminal_size((_PIPED_COLUMNS, 0)).columns
    return max(_MIN_COLUMNS, min(columns, _WIDEST_DEFAULT_COLUMNS))
