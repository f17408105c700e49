"""The trials that are under way, and starting one from a controller's present values."""

import secrets
from contextlib import aclosing

from fumikiri.opcua import names
from fumikiri.program.datatypes import Value
from fumikiri.serving.api import ApiError
from fumikiri.web.controllers import WatchedController
from fumikiri.web.editor.listing import Answer
from fumikiri.web.editor.program import Program
from fumikiri.web.editor.trial import Trial, starting_slots
from fumikiri.web.editor.workspace import Workspace

MAX_TRIALS = 8

_SCAN_PERIOD = f"{names.SYSTEM}.ScanPeriodMs"


class Trials:
    """One more than `MAX_TRIALS` ends the one that has been left alone the longest."""

    def __init__(self) -> None:
        self._trials: dict[str, Trial] = {}

    def find(self, key: str) -> Trial:
        """Raises `ApiError` if it has ended."""
        if key not in self._trials:
            raise ApiError(404, "trial_ended", "this trial has ended; start another")
        self._trials[key] = self._trials.pop(key)
        return self._trials[key]

    async def start(self, workspace: Workspace, draft: Program, key: str) -> Answer:
        """Start a trial of the draft, or with a `key` go on with that one."""
        unit = draft.checked()
        if key:
            trial = self.find(key)
            await workspace.worker.do(lambda: trial.change_to(unit))
        else:
            running = await workspace.running()
            slots = await workspace.worker.do(
                lambda: running.layout.slots if running.layout else ()
            )
            wanted = [_SCAN_PERIOD, *(slot.name for slot in starting_slots(slots))]
            values = await _read(workspace.controller, wanted)
            scan_ms = int(values.pop(_SCAN_PERIOD))
            trial = await workspace.worker.do(
                lambda: Trial(running.checked(), unit, scan_ms, values)
            )
            key = secrets.token_urlsafe(12)
            self._trials = dict([*self._trials.items(), (key, trial)][-MAX_TRIALS:])
        return {"trial": key, "hash": draft.logic_hash} | await workspace.worker.do(trial.signals)


async def _read(controller: WatchedController, wanted: list[str]) -> dict[str, Value]:
    """The good values. A lost module's inputs are left out."""
    values: dict[str, Value] = {}
    waiting = set(wanted)
    async with aclosing(controller.client.subscribe(wanted)) as batches:
        while waiting and (batch := await anext(batches)):
            waiting -= batch.keys()
            values |= {n: r.value for n, r in batch.items() if isinstance(r.value, Value)}
    if _SCAN_PERIOD not in values:
        raise ApiError(502, "unreachable", f"{controller.name} did not give its scan period")
    return values
