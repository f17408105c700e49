"""The commands' end of the local console."""

import getpass
import os
import socket
from pathlib import Path

from pydantic import ValidationError

from fumikiri.controller.commands import Command
from fumikiri.controller.config import state_dir_of
from fumikiri.controller.settings import ControllerFile
from fumikiri.files.diagnostics import shown_path
from fumikiri.files.formats import NewerFormatError
from fumikiri.files.models import load_document
from fumikiri.live.supervisor.console import protocol

ANSWER_LIMIT_S = 20
COMPILE_ANSWER_LIMIT_S = 600


class UnreachableError(Exception):
    """No answer came from the controller. The text says what to do about it."""


class Console:
    """The way to the controller of one file. Its logic need not be in order."""

    def __init__(self, controller_file: Path) -> None:
        document = load_document(controller_file, ControllerFile)
        self.name = document.value.controller
        self._file = controller_file
        self._state_dir = state_dir_of(document)

    def ask(self, command: protocol.Look | Command) -> protocol.Answer:
        """Give one command and wait for its answer. Raises `UnreachableError`."""
        compiles = isinstance(command, Command) and command.changes_logic
        limit_s = COMPILE_ANSWER_LIMIT_S if compiles else ANSWER_LIMIT_S
        request = protocol.Request(user=_local_user(), command=command)
        try:
            line = protocol.ANSWER_FORMAT.checked(self._exchange(request, limit_s))
            return protocol.Answer.model_validate_json(line)
        except NewerFormatError as error:
            problem = f"gave an answer that cannot be read: {error}"
        except (FileNotFoundError, NotADirectoryError, ConnectionRefusedError):
            problem = f"is not running; start it with 'fumikiri run {shown_path(self._file)}'"
        except PermissionError:
            problem = "takes commands only from the user that runs it; try sudo"
        except TimeoutError:
            problem = f"gave no answer in {limit_s} s"
        except (OSError, ValidationError):
            problem = "gave no usable answer; it may be stopping, or of another release"
        raise UnreachableError(f"{self.name} {problem}")

    def _exchange(self, request: protocol.Request, limit_s: float) -> bytes:
        with socket.socket(socket.AF_UNIX) as line:
            line.settimeout(limit_s)
            with protocol.socket_address(self._state_dir) as address:
                line.connect(address)
            line.sendall(request.model_dump_json().encode() + b"\n")
            with line.makefile("rb") as answers:
                return answers.readline()


def _local_user() -> str:
    """Who is at the keyboard: under sudo, that is not root."""
    try:
        name = os.environ.get("SUDO_USER") or getpass.getuser()
    except (KeyError, OSError):
        name = f"user {os.getuid()}"
    return f"{name}@console"
