"""The recorder's half in the scan process: it watches each step and fills batches.

The step is deterministic, so a recording needs only a checkpoint of the state, each scan's time,
and what the logic was given. Outputs are noted too, for a replay to check against. This half never
meets the disk. If a batch cannot be sent it is dropped and a new checkpoint follows, because a gap
in the recording is better than a late scan.
"""

import secrets
from collections.abc import Callable

from fumikiri.controller.events import Event
from fumikiri.controller.logic import Logic
from fumikiri.controller.step import Controller
from fumikiri.engine.layout import STOPPED
from fumikiri.engine.machine import NEVER
from fumikiri.engine.slots import Slot
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section
from fumikiri.record.batch import (
    CLOCK_STEP_MS,
    SEGMENT_MS,
    Batch,
    Checkpoint,
    Entry,
    LoggedEvent,
    Side,
)

BATCH_MS = 250

_MAX_UNSENT_EVENTS = 1000


class Journal:
    """Records a controller from now on. `send` must not block; it returns False if it drops."""

    def __init__(
        self,
        controller: Controller,
        name: str,
        wall_clock_ms: Callable[[], int],
        send: Callable[[Batch], bool],
    ) -> None:
        self._controller = controller
        self._name = name
        self._wall_clock_ms = wall_clock_ms
        self._send = send
        self._batch = Batch(secrets.randbits(63), controller.scans, None, [], [], [])
        self._logic = controller.logic
        self._output_slots = _outputs_of(controller.logic)
        self._outputs = b""
        self._overrides: dict[Slot, Value] = {}
        self._bad_inputs: set[Slot] = set()
        self._scan = 0
        self._now_ms = 0
        self.wall_offset_ms = 0
        """What turns the controller's clock into the recorded time of day."""
        self._segment_end_ms = self._flush_at_ms = -NEVER
        # The archive is slow to make, and is better made now than in the first scan.
        _ = controller.logic.archive
        controller.observer = self

    def flush(self) -> None:
        """Send what has been recorded so far."""
        batch = self._batch
        if not batch.delays_ms:
            return
        self._batch = Batch(batch.run, batch.first_scan + len(batch.delays_ms), None, [], [], [])
        if not self._send(batch):
            # The scans are lost, but who forced what is worth another try.
            self._batch.events.extend(batch.events[-_MAX_UNSENT_EVENTS:])
            self.restart()

    def restart(self) -> None:
        """Take a checkpoint at the next scan, for a reader that has missed what came before."""
        self._segment_end_ms = -NEVER

    def before_scan(self, now_ms: int, puts: dict[Slot, Value]) -> None:
        """Note the time, and what the logic was given."""
        if self._logic is not self._controller.logic or now_ms >= self._segment_end_ms:
            self._begin_segment(now_ms)
        self._batch.delays_ms.append(now_ms - self._now_ms)
        self._now_ms = now_ms
        for slot, value in puts.items():
            self._note(Side.PUT, slot, value)
        if self._bad_inputs or self._controller.lost_inputs:
            bad = self._controller.bad_inputs()
            for slot in bad ^ self._bad_inputs:
                self._note(Side.QUALITY, slot, slot not in bad)
            self._bad_inputs = bad

    def scanned(self) -> None:
        """Note the outputs that the logic changed, and the loop that has just stopped it."""
        machine = self._controller.machine
        if not machine.image.startswith(self._outputs):
            for slot in self._output_slots:
                span = slot.span
                if machine.image[span] != self._outputs[span]:
                    self._note(Side.OUTPUT, slot, slot.read(machine.image))
            self._outputs = machine.outputs()
        if not self._controller.stopped and machine.stopped():
            self._note(Side.OUTPUT, machine.layout[STOPPED], machine.read(STOPPED))

    def after_step(self, overrides: dict[Slot, Value], events: tuple[Event, ...]) -> None:
        """Note the overrides and the events, and send the batch when it is due."""
        if overrides != self._overrides:
            for slot in overrides | self._overrides:
                if overrides.get(slot) != self._overrides.get(slot):
                    self._note(Side.OVERRIDE, slot, overrides.get(slot))
            self._overrides = overrides
        for at_ms, kind, *texts in events:
            self._batch.events.append(LoggedEvent(at_ms + self.wall_offset_ms, str(kind), *texts))
        self._scan += 1
        if self._now_ms >= self._flush_at_ms:
            self._flush_at_ms = self._now_ms + BATCH_MS
            self.flush()
            if abs(self._wall_clock_ms() - self._now_ms - self.wall_offset_ms) > CLOCK_STEP_MS:
                self.restart()

    def _note(self, side: Side, slot: Slot, value: Value | None) -> None:
        self._batch.entries.append(Entry(self._scan, side.value, slot.offset, value))

    def _begin_segment(self, now_ms: int) -> None:
        self.flush()
        logic, machine = self._controller.logic, self._controller.machine
        if changed := logic is not self._logic:
            self._output_slots = _outputs_of(logic)
        wall_ms, image = self._wall_clock_ms(), bytes(machine.image)
        checkpoint = Checkpoint(
            self._name, logic.archive, changed, now_ms, wall_ms, image, logic.archive_version
        )
        self._batch = self._batch._replace(checkpoint=checkpoint)
        self._logic, self._outputs, self._overrides, self._scan = logic, machine.outputs(), {}, 0
        self._now_ms, self._segment_end_ms = now_ms, now_ms + SEGMENT_MS
        self.wall_offset_ms, self._bad_inputs = wall_ms - now_ms, set()


def _outputs_of(logic: Logic) -> list[Slot]:
    return [slot for slot in logic.compiled.layout.slots if slot.section is Section.OUTPUT]
