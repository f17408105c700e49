"""What operators can ask of a running controller, through OPC UA or on its own machine."""

from collections.abc import Sequence

from fumikiri.controller.commands import (
    Command,
    Outcome,
    Recover,
    Reload,
    RollBack,
    ScanCommand,
    Write,
)
from fumikiri.live.process.history import History
from fumikiri.live.supervisor.online_change import OnlineChange
from fumikiri.live.supervisor.recovery import Recovery
from fumikiri.live.supervisor.scan_runner import ScanRunner
from fumikiri.opcua.contract import Event, Sample, Span, WayBack
from fumikiri.record.recorder import Recorder


class Operations:
    """A `RunningController` and an `EventStore`. Any of its methods may raise `RefusedError`."""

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

    async def carry_out(self, command: Command, user: str) -> Outcome:
        """Return once a scan has shown what the command did."""
        match command:
            case ScanCommand():
                after = await self._runner.ask(command, user)
                if isinstance(command, Write):
                    self._recovery.follow_write(command, user, after)
                return Outcome()
            case Recover():
                return Outcome(await self._recovery.take_step(user, confirm=command.confirm))
            case Reload(apply=False):
                return await self._online_change.preview(user)
            case Reload():
                return await self._online_change.apply(command, user)
            case RollBack():
                return await self._online_change.roll_back(command, user)
        raise NotImplementedError(command)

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
