"""What the commands that run a program offline share."""

from typing import TYPE_CHECKING, Annotated

import typer

from fumikiri.cli._exits import refuse
from fumikiri.engine.backend import Backend, default_backend

if TYPE_CHECKING:
    from fumikiri.engine.compiler import CompiledProgram

ProgramArgument = Annotated[
    str, typer.Argument(metavar="PROGRAM", help="A ladder or ST file, or builtin:logic/NAME.yaml.")
]
BackendOption = Annotated[
    Backend | None,
    typer.Option(case_sensitive=False, help="The engine: native where llvmlite is installed."),
]


def check_backend(backend: Backend | None) -> None:
    """Refuse an engine that is not installed."""
    if backend is Backend.NATIVE and default_backend() is not Backend.NATIVE:
        refuse("the native engine needs llvmlite; install it, or use --backend python")


def compile_file(
    reference: str, backend: Backend | None, *, track_idle: bool = False
) -> "CompiledProgram":
    """Load, check and compile the program that the command line names."""
    from fumikiri.engine.compiler import compile_program
    from fumikiri.files.paths import resolve
    from fumikiri.ladder.loader import load_program

    check_backend(backend)
    return compile_program(load_program(resolve(reference)), backend, track_idle=track_idle)
