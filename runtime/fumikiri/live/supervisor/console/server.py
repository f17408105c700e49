"""The supervisor's end of the local console."""

import asyncio
import os
import socket
from contextlib import suppress
from dataclasses import asdict
from datetime import UTC, datetime
from functools import partial
from pathlib import Path

from fumikiri.controller.commands import Assignment
from fumikiri.controller.refusal import (
    CHANGE_REFUSED,
    RecordedRefusalError,
    RefusedError,
    describe_change,
)
from fumikiri.controller.tags import SHOWN_BY_STATUS
from fumikiri.controller.values import find_slot
from fumikiri.files.formats import NewerFormatError
from fumikiri.live.process.parts import Working
from fumikiri.live.supervisor.callers import answering
from fumikiri.live.supervisor.console import protocol
from fumikiri.live.supervisor.console.protocol import Answer
from fumikiri.live.supervisor.operations import Operations
from fumikiri.live.supervisor.overview_builder import OverviewBuilder
from fumikiri.live.supervisor.scan_runner import ScanRunner
from fumikiri.opcua.contract import Event

MAX_MAIN_VARIABLES = 32

_REVIEW_S = 0.5


class ConsoleServer:
    """Answers one request on each connection."""

    def __init__(
        self, runner: ScanRunner, operations: Operations, overviews: OverviewBuilder
    ) -> None:
        self._runner = runner
        self._operations = operations
        self._overviews = overviews

    async def serve(self, state_dir: Path, working: Working) -> None:
        """Listen in the state folder until cancelled. Raises `OSError` if the socket is lost."""
        path = state_dir / protocol.SOCKET_FILE
        listener = _bind(state_dir)
        async with answering(
            "console callers",
            listener,
            self._answer,
            ending=b"\n",
            most_bytes=protocol.MAX_REQUEST_BYTES,
        ):
            bound = path.stat()
            try:
                while os.path.samestat(bound, path.stat()):
                    working()
                    await asyncio.sleep(_REVIEW_S)
                raise OSError("its socket was replaced")
            except asyncio.CancelledError:
                with suppress(OSError):
                    path.unlink()
                raise

    async def _answer(self, line: bytes) -> bytes:
        request = None
        try:
            answer = await self._carry_out(request := _parse_request(line))
        except RefusedError as refusal:
            if request and not isinstance(refusal, RecordedRefusalError):
                self._record_refusal(request, str(refusal))
            answer = Answer(refused=True, text=str(refusal), overview=self._overviews.overview())
        return answer.model_dump_json().encode() + b"\n"

    def _record_refusal(self, request: protocol.Request, reason: str) -> None:
        if not isinstance(command := request.command, protocol.Look):
            arguments = asdict(command).items()
            text = f"{describe_change(type(command).__name__, arguments)}: {reason}"
            self._operations.record(Event(datetime.now(UTC), CHANGE_REFUSED, text, request.user))

    async def _carry_out(self, request: protocol.Request) -> Answer:
        command, names = request.command, self._main_variables()
        if isinstance(command, protocol.Look):
            return Answer(overview=self._overviews.overview(command.names or names))
        if isinstance(command, Assignment):
            command = command.parsed(partial(find_slot, self._runner.live.project.config.layout))
        outcome = await self._operations.carry_out(command, request.user)
        return Answer(
            text=outcome.report,
            logic_hash=outcome.logic_hash,
            application_hash=outcome.application_hash,
            overview=self._overviews.overview([] if command.changes_logic else names),
        )

    def _main_variables(self) -> list[str]:
        project = self._runner.live.project
        names = [name for name in SHOWN_BY_STATUS if project.config.layout.find(name)]
        return [*names, *(point.name for point in project.io_map.outputs)][:MAX_MAIN_VARIABLES]


def _parse_request(line: bytes) -> protocol.Request:
    try:
        return protocol.Request.model_validate_json(protocol.REQUEST_FORMAT.checked(line))
    except NewerFormatError as error:
        raise RefusedError(f"the controller cannot read the request: {error}") from None
    except ValueError:  # Too long, or not a request.
        message = "the request was not understood; is the controller of another release?"
        raise RefusedError(message) from None


def _bind(state_dir: Path) -> socket.socket:
    path = state_dir / protocol.SOCKET_FILE
    path.unlink(missing_ok=True)  # Left by a controller that was killed: the folder is ours now.
    listener = socket.socket(socket.AF_UNIX)
    try:
        with protocol.socket_address(state_dir) as address:
            listener.bind(address)
        path.chmod(0o600)  # Nobody can connect before it listens.
    except OSError:
        listener.close()
        raise
    return listener
