"""`fumikiri users`: who may log in to a controller's OPC UA server."""

import sys
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fumikiri.cli._passwords import read_password

if TYPE_CHECKING:
    from fumikiri.opcua.users import Role

command = typer.Typer(
    help="Manage a controller's OPC UA users. Changes need no restart.", no_args_is_help=True
)

Controller = Annotated[Path, typer.Argument(help="The controller file.")]
Name = Annotated[str, typer.Argument(help="The user's name.")]
_ROLES = "viewer, operator or engineer"


@command.command("list")
def list_users(controller: Controller) -> None:
    """List the users and their roles."""
    from fumikiri.deploy.servers import users_of

    users = users_of(controller).all()
    for user in users:
        print(f"{user.role:8}  {user.name}")
    if not users:
        print("There are no users, so clients can only read.", file=sys.stderr)


@command.command()
def add(
    controller: Controller, name: Name, role: Annotated[str, typer.Option(help=_ROLES)] = "viewer"
) -> None:
    """Add a user. The password is asked for, or read from standard input."""
    from fumikiri.deploy.servers import users_of

    store, chosen = users_of(controller), _role_named(role)
    store.check_new_name(name)
    store.add(name, read_password(twice=True), chosen)
    print(f"Added {name} as {chosen}.")


@command.command()
def password(controller: Controller, name: Name) -> None:
    """Change a password. The user's open sessions end."""
    from fumikiri.deploy.servers import users_of

    store = users_of(controller)
    user = store.get(name)
    store.set_password(name, read_password(twice=True))
    print(f"Changed the password of {user.name}.")


@command.command()
def role(
    controller: Controller, name: Name, role: Annotated[str, typer.Argument(help=_ROLES)]
) -> None:
    """Change a user's role."""
    from fumikiri.deploy.servers import users_of

    chosen = _role_named(role)
    users_of(controller).set_role(name, chosen)
    print(f"{name} is now {chosen}.")


@command.command()
def remove(controller: Controller, name: Name) -> None:
    """Remove a user. The user's open sessions end."""
    from fumikiri.deploy.servers import users_of

    users_of(controller).remove(name)
    print(f"Removed {name}.")


def _role_named(word: str) -> "Role":
    from fumikiri.cli._exits import refuse
    from fumikiri.opcua.users import Role

    try:
        return Role(word.lower())
    except ValueError:
        refuse(f"'{word}' is not a role; use {_ROLES}")
