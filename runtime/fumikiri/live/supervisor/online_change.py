"""Online change: check, compile, show the difference, swap, roll back. Power flow swaps too."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator

from fumikiri.controller.commands import Outcome, Reload, RollBack
from fumikiri.controller.difference import compare
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.settings import ControllerFile
from fumikiri.files.diagnostics import InputError
from fumikiri.live.process.parts import Working
from fumikiri.live.scan.messages import SwitchBuild
from fumikiri.live.supervisor.application import wiring_of
from fumikiri.live.supervisor.previews import Previews
from fumikiri.live.supervisor.project import Project, load_project
from fumikiri.live.supervisor.scan_runner import Running, ScanRunner
from fumikiri.live.supervisor.versions import Version, make_build
from fumikiri.opcua.contract import Logic, WayBack
from fumikiri.program.library import sources_of

MAX_WAITING_CHANGES = 4

_ONLINE_KEYS = ("logic", "params", "alarms", "reload", "scan", "io", "link")
"""The rest of a controller file needs a restart. The last three are compared by what they mean."""
_FLOW_REVIEW_S = 0.1
_NO_CHANGE_YET = "there has been no online change since the controller started"


class OnlineChange:
    """Makes one change at a time. Set `flow_wanted` while anyone watches power flow."""

    def __init__(self, runner: ScanRunner) -> None:
        self.flow_wanted = False
        self._runner = runner
        self._way_back: Version | str = _NO_CHANGE_YET
        """What a rollback would run, or why there is none."""
        self._previews = Previews()
        self._last_compiled: Version | None = None
        self._flow_build: tuple[int, bytes] | None = None
        self._turn = asyncio.Lock()
        self._under_way: set[asyncio.Task[Outcome]] = set()

    async def preview(self, user: str) -> Outcome:
        """Check and compile the files on disk, and say how they differ from what runs."""

        async def work() -> Outcome:
            candidate = await self._compiled(await self._on_disk())
            self._previews.note(user, candidate.project)
            return await _report(self._runner.live.project, candidate.project)

        return await self._in_turn(work)

    async def apply(self, command: Reload, user: str) -> Outcome:
        """Run the files on disk. Raises `RefusedError`, and then nothing has changed."""

        async def work() -> Outcome:
            outgoing, project = self._runner.live, await self._on_disk()
            only_logic_differs = _settings(outgoing.project) == _settings(project)
            if command.expected_hash and not self._previews.is_as_shown(
                user, command.expected_hash, project, only_logic_differs=only_logic_differs
            ):
                raise RefusedError(
                    "the files on disk have changed since their difference was shown"
                )
            report = await self._swap(await self._compiled(project), user, anyway=command.anyway)
            # Reloading the same files twice must not use up the way back.
            if _recipe(project) != _recipe(outgoing.project):
                self._way_back = outgoing
            self._last_compiled = None
            return report

        return await self._in_turn(work)

    async def roll_back(self, command: RollBack, user: str) -> Outcome:
        """Run what ran before the last change, whatever has become of its files."""

        async def work() -> Outcome:
            if isinstance(self._way_back, str):
                raise RefusedError(self._way_back)
            report = await self._swap(self._way_back, user, anyway=command.anyway)
            self._way_back = "the last online change has been rolled back already"
            return report

        return await self._in_turn(work)

    async def way_back(self) -> WayBack:
        """What `roll_back` would do. Raises `RefusedError` if there is nothing to go back to."""
        if isinstance(self._way_back, str):
            raise RefusedError(self._way_back)
        earlier = self._way_back.project
        report = await _report(self._runner.live.project, earlier)
        sources = {str(path): text for path, text in sources_of(earlier.config.program).items()}
        return WayBack(report.report, Logic(next(iter(sources)), earlier.logic_hash, sources))

    async def follow_flow_demand(self, working: Working) -> None:
        """Keep the scan on a build with power flow exactly while it is wanted."""
        while True:
            async with self._turn:
                await self._review_flow()
            working()
            await asyncio.sleep(_FLOW_REVIEW_S)

    async def _in_turn(self, work: Callable[[], Awaitable[Outcome]]) -> Outcome:
        """A change that has begun is finished, even if whoever asked for it hangs up."""

        async def take_turn() -> Outcome:
            async with self._turn:
                return await work()

        if len(self._under_way) >= MAX_WAITING_CHANGES:
            raise RefusedError("other changes are already waiting")
        task = asyncio.create_task(take_turn())
        self._under_way.add(task)
        task.add_done_callback(self._under_way.discard)
        return await asyncio.shield(task)

    async def _on_disk(self) -> Project:
        running = self._runner.live.project
        try:
            project = await asyncio.to_thread(load_project, running.config.path)
        except InputError as error:
            raise RefusedError(str(error)) from None
        if fixed := list(needs_restart(running, project)):
            raise RefusedError(f"a change to {' or '.join(fixed)} needs a restart")
        return project

    async def _compiled(self, project: Project) -> Version:
        if self._last_compiled is None or _recipe(self._last_compiled.project) != _recipe(project):
            self._last_compiled = Version(project, await make_build(project))
        return self._last_compiled

    async def _swap(self, version: Version, user: str, *, anyway: bool) -> Outcome:
        outgoing = self._runner.live.project
        report = await _report(outgoing, version.project)
        state = self._runner.state
        status = state.snapshot.status if isinstance(state, Running) else None
        # The same files are worth running again once the cause of an endless loop has gone.
        has_stopped = status and (status.stopped or status.guard_stopped)
        if has_stopped or _recipe(outgoing) != _recipe(version.project):
            await self._runner.change_to(version, user, anyway=anyway)
            self._previews.clear()
        return report

    async def _review_flow(self) -> None:
        state = self._runner.state
        if not isinstance(state, Running) or self.flow_wanted == (state.snapshot.flow is not None):
            return
        version, build = state.version, state.version.build
        if self.flow_wanted:
            if self._flow_build is None or self._flow_build[0] != version.number:
                flow_build = await make_build(version.project, watch_flow=True)
                self._flow_build = version.number, flow_build
            build = self._flow_build[1]
        await self._runner.ask(SwitchBuild(build))


def needs_restart(running: Project, wanted: Project) -> Iterator[str]:
    """Each thing that differs and that a running controller cannot change."""
    before, after = running.config.settings, wanted.config.settings
    for key in ControllerFile.model_fields:
        if key not in _ONLINE_KEYS and getattr(before, key) != getattr(after, key):
            yield f"'{key}'"
    if running.config.scan_ms != wanted.config.scan_ms:
        yield "'scan'" if "scan" in before.model_fields_set | after.model_fields_set else "INTERVAL"
    if wiring_of(running.io_map) != wiring_of(wanted.io_map):
        yield "the I/O map"
    if _endpoints(before) != _endpoints(after):
        yield "the link's peers"


def _endpoints(settings: ControllerFile) -> object:
    peers = settings.link.peers if settings.link else {}
    return {name: (peer.endpoint, peer.second_endpoint) for name, peer in peers.items()}


def _recipe(project: Project) -> object:
    """Everything that an online change would replace."""
    return sources_of(project.config.program), _settings(project)


def _settings(project: Project) -> object:
    """What it would replace beside the logic."""
    config = project.config
    return config.params, config.settings.alarms, config.guard, config.link


async def _report(running: Project, wanted: Project) -> Outcome:
    old, new = running.config, wanted.config
    difference = await asyncio.to_thread(compare, old.program, old.params, new.program, new.params)
    lines = difference.lines()
    if old.settings.alarms != new.settings.alarms:
        lines.append("~ alarms")
    if old.guard != new.guard:
        lines.append(f"~ guarded outputs: {', '.join(new.guard) or 'none'}")
    if old.link != new.link:
        lines.append("~ link")
    return Outcome("\n".join(lines), wanted.logic_hash, wanted.application_hash)
