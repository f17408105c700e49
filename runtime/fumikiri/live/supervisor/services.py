"""All that a controller does beside its scan. Each service fails alone, and comes back."""

import asyncio
from functools import partial
from importlib import import_module
from typing import TYPE_CHECKING

import structlog

from fumikiri.live.process import systemd
from fumikiri.live.process.history import History
from fumikiri.live.process.parts import Parts, Working
from fumikiri.live.process.tasks import until_one_ends
from fumikiri.live.supervisor.console.server import ConsoleServer
from fumikiri.live.supervisor.online_change import OnlineChange
from fumikiri.live.supervisor.operations import Operations
from fumikiri.live.supervisor.overview_builder import OverviewBuilder
from fumikiri.live.supervisor.scan_listener import ScanListener
from fumikiri.live.supervisor.scan_runner import ScanRunner
from fumikiri.live.supervisor.storage import Storage

if TYPE_CHECKING:
    from fumikiri.live.supervisor.opcua_service import OpcUaService

ROUND_S = 0.5
"""How often systemd's watchdog is fed, and the disk is looked at."""

_log = structlog.get_logger()


class Services:
    """Run it on one event loop."""

    def __init__(self, runner: ScanRunner, listener: ScanListener, storage: Storage) -> None:
        self._config = config = runner.live.project.config
        self._runner, self._listener, self._storage = runner, listener, storage
        self._parts = Parts(storage.recorder)
        self._online_change = OnlineChange(runner)
        self._overviews = OverviewBuilder(runner, lambda: storage.troubles() | self._parts.troubles)
        self._history = History(config.recording_path, config.settings.recorder.enabled)
        self._operations = Operations(runner, self._online_change, self._history, storage.recorder)
        self._opcua: OpcUaService | None = None

    async def run(self, until: asyncio.Event) -> None:
        """Keep every service running until the event is set."""
        keep, state_dir = self._parts.keep, self._config.state_dir
        console = ConsoleServer(self._runner, self._operations, self._overviews)
        services = [
            keep("Console", "The local console", partial(console.serve, state_dir)),
            keep("OpcUa", "OPC UA", self._serve_opcua),
            keep("PowerFlow", "Power flow", self._online_change.follow_flow_demand),
            keep("History", "History", self._history.look_after_reader),
            keep("Disk", "The watch on the disk", self._watch_disk),
            keep("Systemd", "The report to systemd", self._feed_systemd),
        ]
        if self._config.settings.metrics:
            services.append(keep("Metrics", "The metrics server", self._serve_metrics))
        await until_one_ends(until.wait(), *services)

    async def _serve_opcua(self, working: Working) -> None:
        if self._opcua is None:
            # asyncua takes seconds of processor time to start, and the outputs come first.
            await self._listener.new_state.wait()
            await asyncio.to_thread(import_module, "fumikiri.live.supervisor.opcua_service")
            from fumikiri.live.supervisor.opcua_service import OpcUaService

            self._opcua = await OpcUaService.create(
                self._runner, self._listener, self._overviews, self._operations, self._history
            )
        await self._opcua.serve(self._parts, working)

    async def _serve_metrics(self, working: Working) -> None:
        from fumikiri.live.supervisor.metrics import serve_metrics

        if settings := self._config.settings.metrics:
            position = self._config.document.at("metrics", "listen")
            await serve_metrics(settings.listen, position, self._overviews.overview, working)

    async def _watch_disk(self, working: Working) -> None:
        before: dict[str, str | None] = {}
        while True:
            await asyncio.to_thread(self._storage.folder.review)
            now = self._storage.troubles()
            _log_storage_changes(before, now)
            before = now
            working()
            await asyncio.sleep(ROUND_S)

    async def _feed_systemd(self, working: Working) -> None:
        while True:
            overview = self._overviews.overview()
            state = f"The scan {overview.down}" if overview.down else "Running"
            ready = "READY=1\n" if self._has_started() else ""
            systemd.notify(f"{ready}WATCHDOG=1\nSTATUS={state}; alarms: {len(overview.alarms)}")
            working()
            await asyncio.sleep(ROUND_S)

    def _has_started(self) -> bool:
        """If OPC UA fails, that is an alarm. systemd must not end the scan for a slow start."""
        has_listened = self._opcua is not None and self._opcua.has_listened
        return has_listened or "Service.OpcUa" in self._parts.troubles


def _log_storage_changes(before: dict[str, str | None], now: dict[str, str | None]) -> None:
    for key, trouble in now.items():
        if trouble and not before.get(key):
            _log.error("storage trouble", subject=key, detail=trouble)
        elif before.get(key) and not trouble:
            _log.info("storage in order", subject=key)
