"""What operators can ask of a running controller, through OPC UA or on its own machine."""

from collections.abc import Sequence

from fumikiri.live.process.history import History
from fumikiri.live.scan.messages import Release, SetForce, Write
from fumikiri.live.supervisor.online_change import OnlineChange
from fumikiri.live.supervisor.recovery import Recovery
from fumikiri.live.supervisor.scan_runner import ScanRunner
from fumikiri.opcua.contract import Event, Reload, Sample, Span, WayBack
from fumikiri.program.datatypes import Value
from fumikiri.record.recorder import Recorder


class Operations:
    """A `RunningController`, which documents each method. Any of them may raise `RefusedError`."""

    def __init__(
        self,
        runner: ScanRunner,
        online_change: OnlineChange,
        history: History,
        recorder: Recorder | None,
    ) -> None:
        self._runner = runner
        self._online_change = online_change
        self._recorder = recorder
        self._history = history
        self._recovery = Recovery(runner, recorder)

    async def write(self, name: str, value: Value, user: str) -> None:
        """Return once a scan has seen the write."""
        after = await self._runner.ask(Write(name, value, user))
        self._recovery.follow_write(name, value, user, after)

    async def force(self, name: str, value: Value, duration_ms: int, user: str) -> None:
        """Return once a scan has run under the force."""
        await self._runner.ask(SetForce(name, value, duration_ms, user))

    async def release(self, name: str | None, user: str) -> None:
        """End one force, or all of them."""
        await self._runner.ask(Release(name, user))

    async def recover(self, confirm: bool, user: str) -> str:
        """Take one step of recovery."""
        return await self._recovery.take_step(user, confirm=confirm)

    async def reload(
        self, apply: bool, expected_hash: str | None, user: str, anyway: bool = False
    ) -> Reload:
        """Show how the files on disk differ, or run them."""
        if not apply:
            return await self._online_change.preview(user)
        return await self._online_change.apply(expected_hash, user, anyway=anyway)

    async def rollback(self, user: str, anyway: bool = False) -> Reload:
        """Undo the last online change."""
        return await self._online_change.roll_back(user, anyway=anyway)

    async def way_back(self) -> WayBack:
        """Show what undoing it would do."""
        return await self._online_change.way_back()

    async def history(self, name: str, span: Span) -> Sequence[Sample]:
        """One variable's recorded changes."""
        return await self._history.samples(name, span)

    async def events(self, span: Span) -> Sequence[Event]:
        """The recorded events."""
        return await self._history.events(span)

    def record(self, event: Event) -> None:
        """Keep an event of the OPC UA server's, or of the console's."""
        if self._recorder:
            self._recorder.log(event.kind, "", event.text, event.user, event.at)

    def watch_flow(self, watched: bool) -> None:
        """Start or stop working out power flow."""
        self._online_change.flow_wanted = watched
