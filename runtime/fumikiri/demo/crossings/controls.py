"""The test bench on the pages of the crossings' demo."""

from pydantic import BaseModel

from fumikiri.demo.pages.controls import Controls
from fumikiri.railway.line import Detector
from fumikiri.serving.api import Json
from fumikiri.sim.scenario import Fault, FaultKind


class _Fault(BaseModel):
    crossing: str
    kind: FaultKind
    detector: Detector | None = None
    present: bool


class CrossingsControls(Controls):
    """The page knows which faults a crossing can have, so it is sent only those that it has."""

    TOPIC, PATH = "bench", "/api/bench"

    def state(self) -> Json:
        """The trains, the faults and the latest violations."""
        return {
            "trains": [
                {
                    "id": each.train.id,
                    "direction": each.train.direction,
                    "head_m": round(each.head_m, 1),
                    "length_m": each.train.length_m,
                }
                for each in self.bench.view.trains
            ],
            "faults": [
                {"crossing": each.subject, "kind": each.kind, "detector": each.detector}
                for each in self.bench.view.faults
            ],
            "violations": [
                {"crossing": each.crossing, "detail": each.detail}
                for each in self._latest_violations()
            ],
        }

    def _read_fault(self, body: bytes) -> tuple[Fault, bool]:
        asked = _Fault.model_validate_json(body)
        return Fault(asked.kind, asked.crossing, asked.detector), asked.present
