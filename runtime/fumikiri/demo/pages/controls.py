"""What a demo's pages see of its bench, and what they may do to it: send trains and set faults."""

from abc import ABC, abstractmethod
from collections.abc import Sequence
from typing import ClassVar

from pydantic import BaseModel

from fumikiri.demo.pages.messages import Action, Answer
from fumikiri.railway.line import Direction
from fumikiri.serving.api import EXPECTED_ERRORS, ApiError, Json, as_api_error
from fumikiri.sim.results import Violation
from fumikiri.sim.scenario import Fault
from fumikiri.testbench.bench import Bench

_VIOLATIONS_SHOWN = 3


class _Train(BaseModel):
    direction: Direction


class Controls(ABC):
    """Pages subscribe to `state` as `TOPIC`, and post their actions under `PATH`."""

    TOPIC: ClassVar[str]
    PATH: ClassVar[str]

    def __init__(self, bench: Bench) -> None:
        self.bench = bench

    @abstractmethod
    def state(self) -> Json:
        """The bench as its page shows it."""

    async def carry_out(self, action: Action) -> Answer:
        """Do as a page asks, or say why not."""
        try:
            if action.name == "train":
                direction = _Train.model_validate_json(action.body).direction
                return Answer(200, {"train": await self.bench.send_train(direction)})
            if action.name == "fault":
                fault, present = self._read_fault(action.body)
                await self.bench.set_fault(fault, present=present)
                return Answer(200, {})
            raise ApiError(404, "not_found", f"the bench has no action '{action.name}'")
        except EXPECTED_ERRORS as error:
            refusal = as_api_error(error)
            return Answer(refusal.status, refusal.document())

    @abstractmethod
    def _read_fault(self, body: bytes) -> tuple[Fault, bool]:
        """The fault that a request names, and whether it should be present."""

    def _latest_violations(self) -> Sequence[Violation]:
        return self.bench.view.violations[-_VIOLATIONS_SHOWN:]
