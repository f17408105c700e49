"""The scan loop: the pure step, between the modules, the clock and the supervisor.

It has a process to itself, so that it shares neither an interpreter lock nor a garbage collector
with OPC UA and the disk. It never blocks on the pipe: when the supervisor falls behind, telegrams
and snapshots are dropped, since newer ones replace them. Work that can wait is done just after a
scan, when the next deadline is furthest away.
"""

import time
from collections.abc import Callable

from fumikiri.controller.step import Controller, StepResult
from fumikiri.live.process.pipe import Pipe
from fumikiri.live.scan.messages import Boot, Events, FromScan, Request, Snapshot, Telegram, ToScan
from fumikiri.live.scan.pacing import Pacer
from fumikiri.live.scan.realtime import Collector
from fumikiri.live.scan.requests import Requests
from fumikiri.modbus.driver import Inputs, IoDriver
from fumikiri.record.journal import Journal

SNAPSHOT_EVERY_MS = 50
"""Also the scan's heartbeat. A change of an input or an output is reported at once."""

_LONGEST_SLEEP_NS = 50_000_000


class ScanLoop:
    """Runs one controller on its deadlines."""

    def __init__(
        self,
        boot: Boot,
        controller: Controller,
        driver: IoDriver,
        pipe: Pipe[ToScan, FromScan],
        journal: Journal | None,
        *,
        realtime: bool,
    ) -> None:
        self._controller = controller
        self._driver = driver
        self._pipe = pipe
        self._journal = journal
        self._realtime = realtime
        self._output_names = [point.name for point in boot.io_map.outputs]
        self._inputs = Inputs({}, frozenset(), {})
        self._logic = controller.logic
        self._now_ms = self._snapshot_due_ms = 0
        self._collector = Collector()
        self._requests = Requests(controller, boot.version, self._collector)
        self._pacer = Pacer(boot.scan_ms, time.monotonic_ns())

    def run(self, must_stop: Callable[[], bool]) -> None:
        """Scan until told to stop. Raises `PipeClosedError` if the supervisor has gone."""
        while not must_stop():
            wait_ns = self._pacer.due_ns - time.monotonic_ns()
            if wait_ns > 0:
                time.sleep(min(wait_ns, _LONGEST_SLEEP_NS) / 1e9)
            began_ns = time.monotonic_ns()
            self._take_messages()
            if began_ns >= self._pacer.due_ns:
                self._now_ms = began_ns // 1_000_000
                self._report(self._scan())
                self._use_spare_time()
                self._pacer.count_scan(began_ns, time.monotonic_ns())
            self._pipe.flush()

    def snapshot(self) -> Snapshot:
        """How things stand after the last scan."""
        machine = self._controller.machine
        return Snapshot(
            version=self._requests.version,
            now_ms=self._now_ms,
            wall_s=time.time(),
            image=bytes(machine.image),
            flow=machine.flow() if machine.compiled.watch_flow else None,
            state=self._controller.state(),
            inputs=self._inputs,
            status=self._controller.status(),
            timing=self._pacer.timing(),
            realtime=self._realtime,
        )

    def _take_messages(self) -> None:
        for message in self._pipe.receive():
            if isinstance(message, Telegram):
                self._controller.receive(message.peer, message.data)
            elif isinstance(message, Request):
                self._requests.accept(message)

    def _scan(self) -> StepResult:
        controller = self._controller
        inputs = self._driver.read()
        # New logic does not inherit an input whose type has changed, so it is told them all.
        if inputs is not self._inputs or controller.logic is not self._logic:
            self._inputs, self._logic, self._snapshot_due_ms = inputs, controller.logic, 0
            controller.set_io_healthy(inputs.healthy)
            controller.lost_inputs = inputs.bad
            for name, value in inputs.values.items():
                controller.set_input(name, value)
        result = controller.step(self._now_ms)
        if result.outputs_changed:
            self._driver.publish({name: controller.read(name) for name in self._output_names})
        else:
            self._driver.publish()
        return result

    def _report(self, result: StepResult) -> None:
        pipe, replies = self._pipe, self._requests.take_replies()
        if result.events:
            pipe.send(Events(result.events, self._wall_ms()))
        if result.events or result.outputs_changed:
            self._snapshot_due_ms = 0
        # Telegrams and snapshots go stale, so none is queued for a supervisor that is behind.
        keeping_up = not pipe.is_backed_up
        if keeping_up:
            for peer, data in result.telegrams:
                pipe.send(Telegram(peer, data))
        if replies or (keeping_up and self._now_ms >= self._snapshot_due_ms):
            self._snapshot_due_ms = self._now_ms + SNAPSHOT_EVERY_MS
            pipe.send(self.snapshot())
        for reply in replies:
            pipe.send(reply)

    def _wall_ms(self) -> int:
        if self._journal:
            return self._now_ms + self._journal.wall_offset_ms
        return time.time_ns() // 1_000_000

    def _use_spare_time(self) -> None:
        self._requests.swap_if_ready()
        if not self._requests.is_preparing:
            self._collector.collect_if_due(self._now_ms)
