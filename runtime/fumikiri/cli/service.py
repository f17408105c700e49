"""`fumikiri service`: a systemd unit for one controller."""

import sys
from typing import Annotated

import typer

from fumikiri.cli._controllers import ControllerArgument


def command(
    controller: ControllerArgument,
    user: Annotated[str, typer.Option(help="The account that runs it.")] = "fumikiri",
) -> None:
    """Print a systemd unit that keeps a controller running, with its watchdog.

    Save it as /etc/systemd/system/fumikiri-NAME.service.
    """
    from fumikiri.deploy.service_unit import unit_text
    from fumikiri.files.paths import resolve
    from fumikiri.live.supervisor.project import load_project

    config = load_project(resolve(controller).absolute()).config
    fumikiri = [sys.executable, "-P", "-m", "fumikiri"]
    print(unit_text(config.name, config.path, config.state_dir, fumikiri, user), end="")
