"""Online change: check, compile, show the difference, swap, roll back. Power flow swaps too."""

import asyncio
from collections.abc import Awaitable, Callable, Iterator
from dataclasses import replace
from pathlib import Path

from fumikiri.controller.difference import compare
from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.settings import ControllerFile
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.live.keeper import Keeper, Running
from fumikiri.live.parts import Working
from fumikiri.live.project import Project, load_project
from fumikiri.live.scan.messages import SwitchBuild
from fumikiri.live.versions import Version, make_build
from fumikiri.modbus.points import IoMap
from fumikiri.opcua.contract import Reload

MAX_WAITING_CHANGES = 4

_ONLINE_KEYS = ("logic", "params", "alarms", "reload", "io", "link")
"""The rest of a controller file needs a restart. The last two are compared by what they mean."""
_FLOW_REVIEW_S = 0.1
_NOWHERE = Position(Path())


class Changes:
    """Makes one change at a time. Set `flow_wanted` while anyone watches power flow."""

    def __init__(self, keeper: Keeper) -> None:
        self.flow_wanted = False
        self._keeper = keeper
        self._previous: Version | None = None
        self._previewed: Version | None = None
        self._flow_build: tuple[int, bytes] | None = None
        self._turn = asyncio.Lock()
        self._under_way: set[asyncio.Task[Reload]] = set()

    async def preview(self) -> Reload:
        """Check and compile the files on disk, and say how they differ from what runs."""

        async def work() -> Reload:
            candidate = await self._candidate(None)
            return await _report(self._keeper.live.project, candidate.project)

        return await self._in_turn(work)

    async def apply(self, expected_hash: str | None, user: str, *, anyway: bool) -> Reload:
        """Run the files on disk. Raises `RefusedError`, and then nothing has changed."""

        async def work() -> Reload:
            report = await self._swap(await self._candidate(expected_hash), user, anyway=anyway)
            self._previewed = None
            return report

        return await self._in_turn(work)

    async def roll_back(self, user: str, *, anyway: bool) -> Reload:
        """Run what ran before the last change, whatever has become of its files."""

        async def work() -> Reload:
            if self._previous is None:
                raise RefusedError("there has been no online change since the controller started")
            return await self._swap(self._previous, user, anyway=anyway)

        return await self._in_turn(work)

    async def follow_flow_demand(self, working: Working) -> None:
        """Keep the scan on a build with power flow exactly while it is wanted."""
        while True:
            async with self._turn:
                await self._review_flow()
            working()
            await asyncio.sleep(_FLOW_REVIEW_S)

    async def _in_turn(self, work: Callable[[], Awaitable[Reload]]) -> Reload:
        """A change that has begun is finished, even if whoever asked for it hangs up."""

        async def take_turn() -> Reload:
            async with self._turn:
                return await work()

        if len(self._under_way) >= MAX_WAITING_CHANGES:
            raise RefusedError("other changes are already waiting")
        task = asyncio.create_task(take_turn())
        self._under_way.add(task)
        task.add_done_callback(self._under_way.discard)
        return await asyncio.shield(task)

    async def _candidate(self, expected_hash: str | None) -> Version:
        running = self._keeper.live.project
        try:
            project = await asyncio.to_thread(load_project, running.config.path)
        except InputError as error:
            raise RefusedError(str(error)) from None
        if fixed := list(needs_restart(running, project)):
            raise RefusedError(f"a change to {' or '.join(fixed)} needs a restart")
        if expected_hash and not self._is_as_shown(project, expected_hash):
            raise RefusedError("the files on disk have changed since their difference was shown")
        if self._previewed is None or _recipe(self._previewed.project) != _recipe(project):
            self._previewed = Version(project, await make_build(project))
        return self._previewed

    def _is_as_shown(self, project: Project, expected_hash: str) -> bool:
        """The hash covers only the logic, so the parameters are compared with the last preview."""
        shown = self._previewed.project if self._previewed else project
        if shown.logic_hash == expected_hash:
            return _recipe(shown) == _recipe(project)
        return project.logic_hash == expected_hash

    async def _swap(self, version: Version, user: str, *, anyway: bool) -> Reload:
        outgoing = self._keeper.live
        report = await _report(outgoing.project, version.project)
        # Reloading the same files twice must not use up the way back.
        if _recipe(outgoing.project) != _recipe(version.project):
            await self._keeper.change_to(version, user, anyway=anyway)
            self._previous = outgoing
        return report

    async def _review_flow(self) -> None:
        state = self._keeper.state
        if not isinstance(state, Running) or self.flow_wanted == (state.snapshot.flow is not None):
            return
        version, build = state.version, state.version.build
        if self.flow_wanted:
            if self._flow_build is None or self._flow_build[0] != version.number:
                flow_build = await make_build(version.project, watch_flow=True)
                self._flow_build = version.number, flow_build
            build = self._flow_build[1]
        await self._keeper.ask(SwitchBuild(build))


def needs_restart(running: Project, wanted: Project) -> Iterator[str]:
    """Each thing that differs and that a running controller cannot change."""
    before, after = running.config.settings, wanted.config.settings
    for key in ControllerFile.model_fields:
        if key not in _ONLINE_KEYS and getattr(before, key) != getattr(after, key):
            yield f"'{key}'"
    if _wiring(running.io_map) != _wiring(wanted.io_map):
        yield "the I/O map"
    if _endpoints(before) != _endpoints(after):
        yield "the link's peers"


def _wiring(io_map: IoMap) -> object:
    """What the driver acts on, without where and in what order the file says it."""
    return (
        {name: replace(module, position=_NOWHERE) for name, module in io_map.modules.items()},
        {replace(point, position=_NOWHERE, doc="") for point in io_map.inputs + io_map.outputs},
        {replace(status, position=_NOWHERE) for status in io_map.statuses},
    )


def _endpoints(settings: ControllerFile) -> object:
    peers = settings.link.peers if settings.link else {}
    return {name: (peer.endpoint, peer.second_endpoint) for name, peer in peers.items()}


def _recipe(project: Project) -> object:
    """Everything that an online change would replace."""
    config = project.config
    return config.program.sources, config.params, config.settings.alarms, config.guard, config.link


async def _report(running: Project, wanted: Project) -> Reload:
    old, new = running.config, wanted.config
    difference = await asyncio.to_thread(compare, old.program, old.params, new.program, new.params)
    lines = difference.lines()
    if old.settings.alarms != new.settings.alarms:
        lines.append("~ alarms")
    if old.guard != new.guard:
        lines.append(f"~ guarded outputs: {', '.join(new.guard) or 'none'}")
    if old.link != new.link:
        lines.append("~ link")
    return Reload("\n".join(lines), wanted.logic_hash)
