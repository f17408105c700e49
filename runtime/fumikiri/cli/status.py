"""`fumikiri status`: how a running controller is doing."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fumikiri.cli._controllers import ControllerArgument, ask, show
from fumikiri.cli._exits import FINDING
from fumikiri.files.diagnostics import InputError, shown_path

if TYPE_CHECKING:
    from fumikiri.live.supervisor.overview import OnDisk, Overview


def command(
    controller: ControllerArgument,
    names: Annotated[
        list[str] | None, typer.Argument(help="Variables to show instead of the main ones.")
    ] = None,
    as_json: Annotated[bool, typer.Option("--json", help="Print JSON, for scripts.")] = False,
) -> None:
    """Show a running controller's alarms, forces, timing, modules, links and values.

    It says so if the files on disk are not what runs. The exit status is 1 if the controller,
    its scan or its logic is not running.
    """
    from fumikiri.live.supervisor.console.protocol import Look
    from fumikiri.live.supervisor.console.wording import status_lines

    overview = ask(controller, Look(names=names or []), absent=FINDING).overview
    overview.on_disk = _on_disk(overview)
    show(overview.model_dump_json(indent=2) if as_json else "\n".join(status_lines(overview)))
    if overview.down or overview.logic_stopped:
        raise typer.Exit(FINDING)


def _on_disk(running: Overview) -> OnDisk:
    """The files are read here, so that asking costs the controller nothing."""
    from fumikiri.live.supervisor.overview import OnDisk
    from fumikiri.live.supervisor.project import load_project

    try:
        project = load_project(Path(running.file))
    except InputError as error:
        first = error.diagnostics[0]
        where = f"{shown_path(first.position.path)}:{first.position.line}"
        return OnDisk(differs=True, problem=f"{where}: {first.message}")
    # A controller of the first release gives only its logic's hash.
    hashes = project.application_hash, project.logic_hash
    differs = (running.application_hash or running.logic_hash) not in hashes
    digests = running.other_settings.items()
    keys = [key for key, digest in digests if project.other_settings.get(key) != digest]
    return OnDisk(
        differs=differs or bool(keys),
        application_hash=project.application_hash,
        other_settings=keys,
    )
