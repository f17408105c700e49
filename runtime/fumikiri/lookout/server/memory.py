"""What a server must not forget over a restart: every train, and every gang that is at work.

Any train may be lost while the server is down, so all are kept, and not only those lost already.
"""

from collections.abc import Mapping
from typing import Literal, NamedTuple

from pydantic import BaseModel, ConfigDict

from fumikiri.files.formats import DataFormat
from fumikiri.lookout.motion import Sighting
from fumikiri.lookout.threats import TrainFacts

MEMORY_FORMAT = DataFormat("lookout-memory", 1)
RENEW_IDLE_MS = 60_000
"""A running server stores its memory at least this often."""

_TRUSTED_UNCLOSED_MS = 3 * RENEW_IDLE_MS
_UNKNOWN_AGE_MS = 86_400_000


class GangFacts(NamedTuple):
    """The phone of a gang at work, as it was last heard."""

    fix: Sighting | None
    battery: float | None
    heard_ms: int | None

    def shifted(self, by_ms: int) -> "GangFacts":
        """The same on another clock."""
        heard_ms = None if self.heard_ms is None else self.heard_ms + by_ms
        return GangFacts(self.fix and self.fix.shifted(by_ms), self.battery, heard_ms)


class Memory(BaseModel):
    """Times are on the clock of `steady_ms`. Places are along a line with the ends `line_m`.

    `doubt` says why a train may be missing from it, until a supervisor has ruled that out.
    """

    model_config = ConfigDict(frozen=True, allow_inf_nan=False)

    version: Literal[1] = 1
    steady_ms: int
    wall_ms: int
    line_m: tuple[float, float]
    trains: Mapping[str, TrainFacts] = {}
    gangs: Mapping[str, GangFacts] = {}
    doubt: str = ""
    is_closed: bool = False

    def carried_to(self, blank: "Memory") -> "Memory":
        """This memory on the clock and the line of `blank`, which is a new server's."""
        # Setting the time disturbs one clock, and a reboot the other. Older is the safe side.
        age_ms = max(blank.wall_ms - self.wall_ms, blank.steady_ms - self.steady_ms)
        age_ms = _UNKNOWN_AGE_MS if age_ms < 0 else age_ms
        by_ms = blank.steady_ms - age_ms - self.steady_ms
        trains = {number: facts.shifted(by_ms) for number, facts in self.trains.items()}
        gangs = {name: facts.shifted(by_ms) for name, facts in self.gangs.items()}
        doubt = self.doubt
        if not self.is_closed and age_ms > _TRUSTED_UNCLOSED_MS:
            doubt = doubt or "the last server stopped storing long before this one started"
        if self.line_m != blank.line_m:
            doubt = doubt or ("the line's ends have changed" if trains else "")
            trains, gangs = {}, {name: facts._replace(fix=None) for name, facts in gangs.items()}
        return blank.model_copy(update={"trains": trains, "gangs": gangs, "doubt": doubt})

    def doubted(self, why: str) -> "Memory":
        """The same, but not to be taken for complete."""
        return self.model_copy(update={"doubt": self.doubt or why})
