"""Gathering an `Overview` from the supervisor's parts."""

import os
from collections.abc import Callable, Mapping, Sequence
from datetime import UTC, datetime

from fumikiri.controller.refusal import refusing
from fumikiri.controller.values import find_slot, show_value
from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot
from fumikiri.live.supervisor.alarms import AlarmList
from fumikiri.live.supervisor.overview import ActiveForce, LinkState, ModuleState, Overview
from fumikiri.live.supervisor.project import Project
from fumikiri.live.supervisor.scan_runner import Down, Running, ScanRunner
from fumikiri.live.supervisor.versions import backend_of
from fumikiri.opcua.contract import Alarm


class OverviewBuilder:
    """Looks at a controller without disturbing it. Use it from the event loop."""

    def __init__(
        self, runner: ScanRunner, troubles: Callable[[], Mapping[str, str | None]]
    ) -> None:
        self.server_alarms: Callable[[], Sequence[Alarm]] = tuple
        """Gives the alarms that the OPC UA server raises by itself, once there is one."""
        self._runner = runner
        self._troubles = troubles
        self.alarms = AlarmList()
        self._started_at = datetime.now(UTC)

    def overview(self, names: Sequence[str] = (), state: Running | Down | None = None) -> Overview:
        """How things stand, with the variables in `names`. Raises `RefusedError` for a bad one."""
        state = state or self._runner.state
        project = (state.version if isinstance(state, Running) else self._runner.live).project
        config = project.config
        slots = [slot for name in names for slot in _slots_of(config.layout, name)]
        overview = Overview(
            controller=config.name,
            file=str(config.path.absolute()),
            opcua=f"opc.tcp://{config.settings.opcua.listen}",
            started_at=self._started_at,
            supervisor_pid=os.getpid(),
            shadow=project.is_shadow,
            program=config.program.name,
            logic_hash=project.logic_hash,
            application_hash=project.application_hash,
            other_settings=project.other_settings,
            engine=backend_of(project),
            scan_ms=config.scan_ms,
            restarts=self._runner.restarts,
            down=state.cause if isinstance(state, Down) else None,
            modules=_modules(project, state),
            links=_links(project, state),
            alarms=self.alarms.active(state, self._troubles(), self.server_alarms()),
        )
        if isinstance(state, Running):
            _add_scan(overview, state, slots)
        return overview


def _add_scan(overview: Overview, state: Running, slots: Sequence[Slot]) -> None:
    snapshot, layout = state.snapshot, state.version.project.config.layout
    overview.scan_pid = state.process_id
    overview.realtime = snapshot.realtime
    overview.power_flow = snapshot.flow is not None
    overview.guarding = snapshot.status.guarding
    if snapshot.status.stopped:
        overview.logic_stopped = str(snapshot.status.stopped.position)
    overview.timing = snapshot.timing
    overview.values = {slot.name: show_value(slot, slot.read(snapshot.image)) for slot in slots}
    overview.forces = [
        ActiveForce(
            name=force.name,
            value=show_value(layout[force.name], force.value),
            user=force.user,
            remaining_ms=max(0, force.expires_ms - snapshot.now_ms),
        )
        for force in snapshot.status.forces
    ]


def _modules(project: Project, state: Running | Down) -> list[ModuleState]:
    modules = project.io_map.modules
    if isinstance(state, Running):
        lost = state.snapshot.inputs.lost
    else:
        lost = dict.fromkeys(modules, "not polled while the scan is down")
    return [
        ModuleState(
            name=name, location=module.location, healthy=name not in lost, fault=lost.get(name, "")
        )
        for name, module in modules.items()
    ]


def _links(project: Project, state: Running | Down) -> list[LinkState]:
    if isinstance(state, Down):
        peers = project.config.link.peers if project.config.link else ()
        return [
            LinkState(peer=peer.name, usable=False, age_ms=None, accepted=0, dropped=0)
            for peer in peers
        ]
    return [
        LinkState(
            peer=link.peer,
            usable=link.usable,
            age_ms=link.age_ms,
            accepted=link.accepted,
            dropped=sum(link.dropped.values()),
        )
        for link in state.snapshot.status.links
    ]


def _slots_of(layout: Layout, name: str) -> list[Slot]:
    with refusing():
        return layout.under(name) or [find_slot(layout, name)]
