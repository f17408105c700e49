"""Keeping a controller's tags and alarms in OPC UA up with its scan."""

import asyncio
from contextlib import suppress
from datetime import UTC, datetime, timedelta
from itertools import groupby
from operator import itemgetter

from fumikiri.controller.events import EventKind
from fumikiri.ladder.loader import bundle_of
from fumikiri.live.process.history import time_of
from fumikiri.live.process.parts import Working
from fumikiri.live.supervisor.alarms import severity_of
from fumikiri.live.supervisor.overview_builder import OverviewBuilder
from fumikiri.live.supervisor.scan_listener import ScanListener
from fumikiri.live.supervisor.scan_runner import Down, Running, ScanRunner
from fumikiri.live.supervisor.system_tags import system_tags
from fumikiri.live.supervisor.versions import Version
from fumikiri.opcua.contract import Alarm, Force, Logic
from fumikiri.opcua.program_view import ProgramView
from fumikiri.opcua.server import OpcUaServer

FIGURES_EVERY_S = 0.25


class OpcUaPublisher:
    """Shows only the newest state, so a slow server falls no further behind than one round."""

    def __init__(
        self,
        server: OpcUaServer,
        program: ProgramView,
        runner: ScanRunner,
        listener: ScanListener,
        overviews: OverviewBuilder,
    ) -> None:
        self.was_tried = asyncio.Event()
        """Set once the first showing has ended, well or badly."""
        self._server = server
        self._program = program
        self._runner = runner
        self._listener = listener
        self._overviews = overviews
        self._shown_version: Version | None = None
        self._shown_state: Running | Down | None = None
        self._shown_outline: object = None
        self._forces: dict[object, Force] = {}
        self._alarms: dict[str, Alarm] = {}
        self._figures_due_s = 0.0

    async def keep_showing(self, working: Working) -> None:
        """Run until cancelled. After a failure, no old value is left looking fresh."""
        self._shown_state = None
        try:
            while True:
                await self._show()
                self.was_tried.set()
                working()
                with suppress(TimeoutError):
                    async with asyncio.timeout(FIGURES_EVERY_S):
                        await self._listener.new_state.wait()
        except Exception:
            self.was_tried.set()
            await self._program.publish_stale()
            await self._show_figures()  # They hold the alarm for this, from the second try on.
            raise

    async def _show(self) -> None:
        state = self._runner.state
        version = state.version if isinstance(state, Running) else self._runner.live
        if version is not self._shown_version:
            await _show_version(self._program, version)
            self._shown_version = version
        if state is not self._shown_state:
            self._shown_state = state
            await self._show_state(state)
        now_s, outline = asyncio.get_running_loop().time(), _outline(state)
        if now_s >= self._figures_due_s or outline != self._shown_outline:
            self._figures_due_s, self._shown_outline = now_s + FIGURES_EVERY_S, outline
            await self._show_figures()

    async def _show_figures(self) -> None:
        state = self._runner.state
        overview = self._overviews.overview(state=state)
        from_scan = self._overviews.alarms.recorded_by_scan
        await self._server.publish_status(system_tags(overview))
        if isinstance(state, Running):
            await self._show_alarm_changes(state)
        self._alarms = {
            a.key: Alarm(a.key, a.message, a.severity, a.key in from_scan) for a in overview.alarms
        }
        await self._server.publish_alarms(self._alarms.values())

    async def _show_alarm_changes(self, state: Running) -> None:
        """Each at the time of its scan, even if the alarm came and went between two rounds."""
        defined = state.version.project.config.alarms
        changes = self._listener.take_alarm_changes(until_ms=state.snapshot.now_ms)
        for wall_ms, of_one_scan in groupby(changes, key=itemgetter(0)):
            by_key = {change.subject: change for _, change in of_one_scan}
            for key, change in by_key.items():
                if change.kind == EventKind.ALARM_RAISED:
                    severity = severity_of(key, defined)
                    self._alarms[key] = Alarm(key, change.detail, severity, is_from_scan=True)
                else:
                    self._alarms.pop(key, None)
            await self._server.publish_alarms(self._alarms.values(), time_of(wall_ms), by_key)

    async def _show_state(self, state: Running | Down) -> None:
        program = self._program
        if isinstance(state, Down):
            await program.publish_stale()
            await self._show_forces({})
            return
        snapshot = state.snapshot
        at = datetime.fromtimestamp(snapshot.wall_s, UTC)
        forces = snapshot.status.forces
        await program.publish(snapshot.image, at, snapshot.inputs.bad, {f.name for f in forces})
        if snapshot.flow is not None:
            await program.publish_flow(snapshot.flow)
        left = {f: timedelta(milliseconds=f.expires_ms - snapshot.now_ms) for f in forces}
        await self._show_forces({f: Force(f.name, f.value, f.user, at + left[f]) for f in forces})

    async def _show_forces(self, forces: dict[object, Force]) -> None:
        """Keyed by the scan's own record, because the wall clock makes an expiry jitter."""
        if forces.keys() != self._forces.keys():
            self._forces = forces
            await self._program.publish_forces(list(forces.values()))


async def _show_version(program: ProgramView, version: Version) -> None:
    config = version.project.config
    sources = bundle_of(config.program)
    await program.publish_flow(b"")  # The earlier logic's flow would light the wrong wires.
    await program.set_layout(config.layout)
    await program.publish_logic(Logic(next(iter(sources)), version.project.logic_hash, sources))


def _outline(state: Running | Down) -> object:
    """What alarms depend on. A change in it is shown at once, not at the next round of figures."""
    if isinstance(state, Down):
        return state
    status = state.snapshot.status
    usable = [link.usable for link in status.links]
    inputs = state.snapshot.inputs
    of_logic = status.alarms, status.broken, status.stopped, status.guard_stopped
    return inputs.lost, inputs.invalid, usable, status.forces, of_logic
