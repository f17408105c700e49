"""The scan's side of Modbus I/O. Reading and publishing never wait for the network.

Each connection is polled by its own thread, so a slow module delays only those that share its
connection. The scan and those threads exchange whole, unchanging records, and neither trusts the
other to be alive. The scan judges a reading's age itself, and the threads write safe values if the
scan stops publishing.
"""

import time
from collections.abc import Mapping
from contextlib import ExitStack
from dataclasses import dataclass, field, replace
from typing import Self

from fumikiri.modbus.ownership import own
from fumikiri.modbus.points import IoMap
from fumikiri.modbus.poller import Poller
from fumikiri.modbus.publication import Publication
from fumikiri.modbus.reader import Reading
from fumikiri.modbus.session import Session
from fumikiri.modbus.timing import STOP_MS
from fumikiri.program.datatypes import Value

_STOP_MARGIN_S = 0.1

_Sighting = Reading | str
"""A module's input values, or why there are none."""


@dataclass(frozen=True)
class Inputs:
    """The inputs for one scan."""

    values: Mapping[str, Value]
    """Every mapped input, at its safe value where that is in `bad`."""
    bad: frozenset[str]
    """The inputs that are invalid, or whose module is lost."""
    lost: Mapping[str, str]
    """For each lost module, a message that names the likely cause."""
    invalid: Mapping[str, str] = field(default_factory=dict)
    """For each input that its module gives no measurement for, what it gives instead."""

    @property
    def healthy(self) -> bool:
        """Whether every module answers."""
        return not self.lost


class IoDriver:
    """Polls each host and port of a map on its own thread.

    A `read_only` driver never writes and owns nothing, so it can run beside a controller.
    """

    def __init__(self, io_map: IoMap, *, scan_ms: int, read_only: bool = False) -> None:
        self._map = replace(io_map, outputs=()) if read_only else io_map
        self._read_only = read_only
        self._scan = Publication({point.name: point.safe for point in self._map.outputs}, scan_ms)
        self._pollers = [Poller(self._map, group, self._scan) for group in io_map.by_endpoint()]
        self._sessions = [session for poller in self._pollers for session in poller.sessions]
        self._losses_seen = dict.fromkeys(io_map.modules, 0)
        self._sightings: list[_Sighting] = []
        self._inputs = Inputs({}, frozenset(), {})
        self._locks = ExitStack()
        self._running = False

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()

    def start(self) -> None:
        """Own the modules and start polling. Outputs are safe until the first `publish`."""
        if not self._read_only:
            self._locks.enter_context(own(self._map.modules.values()))
        self._running = True
        for poller in self._pollers:
            poller.thread.start()

    def wait_until_polled(self, timeout_s: float) -> bool:
        """Wait until each module has answered or failed once, and say whether all have."""
        deadline_s = time.monotonic() + timeout_s
        return all(poller.all_tried.wait(deadline_s - time.monotonic()) for poller in self._pollers)

    def read(self) -> Inputs:
        """The latest inputs, as the same object for as long as nothing changes."""
        sightings = [self._look_at(session) for session in self._sessions]
        if sightings != self._sightings:
            self._sightings = sightings
            self._inputs = self._gather()
        return self._inputs

    def publish(self, outputs: Mapping[str, Value] | None = None) -> None:
        """Call after every scan, with all the outputs if any may have changed.

        If the calls stop, the outputs go safe and the modules' watchdogs are left to run out.
        """
        if self._scan.publish(None if self._read_only else outputs):
            for poller in self._pollers:
                poller.outputs_changed()

    def stop(self) -> dict[str, str]:
        """Write safe values, within 1.5 s. Return the modules that did not confirm, and why."""
        if not self._running:
            return {}
        self._running = False
        self._scan.withdraw()
        for poller in self._pollers:
            poller.ask_to_stop()
        deadline_s = time.monotonic() + STOP_MS / 1000 + _STOP_MARGIN_S
        for poller in self._pollers:
            poller.thread.join(deadline_s - time.monotonic())
        self._locks.close()
        return {
            session.module.name: _message(session, cause)
            for session in self._sessions
            if (cause := session.unsafe_because) is not None
        }

    def _look_at(self, session: Session) -> _Sighting:
        report, name = session.report, session.module.name
        unseen_loss = report.losses != self._losses_seen[name]
        self._losses_seen[name] = report.losses
        if unseen_loss or not report.healthy:
            return report.cause
        # Judged here too, in case the module's thread is stuck, dead, or was frozen with this one.
        return session.doubt_about(report) or report.reading

    def _gather(self) -> Inputs:
        values: dict[str, Value] = {}
        invalid: dict[str, str] = {}
        lost = {}
        for session, sighting in zip(self._sessions, self._sightings, strict=True):
            if isinstance(sighting, str):
                lost[session.module.name] = _message(session, sighting)
            else:
                values.update(sighting.values)
                invalid |= {name: _message(session, why) for name, why in sighting.invalid.items()}
        safe = {point.name: point.safe for point in self._map.inputs if point.module in lost}
        for status in self._map.statuses:
            values[status.name] = (status.module not in lost) != status.invert
        return Inputs(values | safe, frozenset(safe | invalid), lost, invalid)


def _message(session: Session, cause: str) -> str:
    return f"module '{session.module.name}' at {session.module.location}: {cause}"
