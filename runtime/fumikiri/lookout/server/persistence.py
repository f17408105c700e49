"""Restoring a server's trains and gangs at its start, and storing them as they change."""

import structlog

from fumikiri.lookout.centre import Centre, Outlook
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.limits import REPORT_EVERY_MS
from fumikiri.lookout.server.clock import Clock
from fumikiri.lookout.server.health import Supervision
from fumikiri.lookout.server.memory import RENEW_IDLE_MS, GangFacts, Memory
from fumikiri.lookout.server.memory_file import MemoryFile
from fumikiri.lookout.server.peers import Worker

log = structlog.get_logger(__name__)


class Persistence:
    """Stores at once when a train or a gang comes, goes or fails, and soon when one moves."""

    def __init__(
        self,
        config: LookoutConfig,
        clock: Clock,
        centre: Centre,
        workers: dict[str, Worker],
        supervision: Supervision,
    ) -> None:
        self._config, self._clock, self._centre = config, clock, centre
        self._workers, self._health = workers, supervision.health
        self._file = MemoryFile(config.state_dir)
        self._stored = self._blank()
        self._standing: object = None
        self._looked_ms = clock.now_ms()

    @property
    def fault(self) -> str:
        """Why a restart would find the memory behind, if it would."""
        return self._file.fault

    def restore(self) -> None:
        """Take over from the last server."""
        memory = self._stored = self._file.open(self._blank())
        self._centre.restore(memory.trains, memory.doubt)
        for name, facts in memory.gangs.items():
            worker = self._workers[name] = Worker(self._config.track)
            worker.is_at_work, worker.fix, worker.battery = True, facts.fix, facts.battery
            self._health[name].heard_ms = facts.heard_ms
        if memory.doubt:
            log.error("a train may be forgotten, so every gang has a failure", cause=memory.doubt)

    def keep_up(self, outlook: Outlook, now_ms: int) -> None:
        """Call it after each round of judging."""
        standing = (
            [(threat.train, threat.cause, threat.occupancy is None) for threat in outlook.threats],
            [name for name, worker in self._workers.items() if worker.is_at_work],
        )
        if standing == self._standing and now_ms - self._looked_ms < REPORT_EVERY_MS:
            return
        self._standing, self._looked_ms = standing, now_ms
        new, old = self._present(), self._stored
        has_changed = (new.trains, new.gangs, new.doubt) != (old.trains, old.gangs, old.doubt)
        if has_changed or now_ms - old.steady_ms >= RENEW_IDLE_MS:
            self._stored = new
            self._file.save(new)

    def close(self) -> None:
        """Store the final state, marked as that of an orderly stop."""
        self._file.save(self._present().model_copy(update={"is_closed": True}))
        self._file.close()

    def _blank(self) -> Memory:
        line, clock = self._config.territory.line, self._clock
        ends_m = line.from_m, line.to_m
        return Memory(steady_ms=clock.now_ms(), wall_ms=clock.wall_ms(), line_m=ends_m)

    def _present(self) -> Memory:
        gangs = {
            name: GangFacts(worker.fix, worker.battery, self._health[name].heard_ms)
            for name, worker in list(self._workers.items())
            if worker.is_at_work
        }
        known = {"trains": self._centre.facts(), "gangs": gangs, "doubt": self._centre.doubt}
        return self._blank().model_copy(update=known)
