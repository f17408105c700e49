"""The test bench on the dispatcher's page."""

from pydantic import BaseModel

from fumikiri.demo.pages.controls import Controls
from fumikiri.serving.api import Json
from fumikiri.sim.scenario import Fault, FaultKind
from fumikiri.testbench.bench import MAX_TRAINS
from fumikiri.testbench.central.bench import CentralBench


class _Fault(BaseModel):
    kind: FaultKind
    subject: str
    present: bool


class CentralControls(Controls):
    """The possible faults change with the trains, so the page is sent them all."""

    TOPIC, PATH = "utcs.bench", "/api/utcs/bench"

    bench: CentralBench

    def state(self) -> Json:
        """The faults, the trains and the latest violations."""
        view = self.bench.view
        return {
            "faults": [
                {"kind": each.kind, "subject": each.subject, "present": each in view.faults}
                for each in self.bench.possible_faults()
            ],
            "trains": [
                {
                    "id": each.train.id,
                    "head_m": round(each.head_m),
                    "speed_mps": round(each.speed_mps, 1),
                }
                for each in view.trains
            ],
            "is_full": len(view.unfinished) >= MAX_TRAINS,
            "violations": [each.detail for each in self._latest_violations()],
        }

    def _read_fault(self, body: bytes) -> tuple[Fault, bool]:
        asked = _Fault.model_validate_json(body)
        return Fault(asked.kind, asked.subject), asked.present
