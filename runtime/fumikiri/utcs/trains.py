"""What the centre knows of one train, and holds for it."""

import math
from dataclasses import dataclass

from fumikiri.utcs.messages import Command, PathEnd, Report
from fumikiri.utcs.pattern import weakest_brake_mps2
from fumikiri.utcs.ports import Port
from fumikiri.utcs.schedule import Schedule
from fumikiri.utcs.track import POINTS_STANDOFF_M, Lockable, Track, Way

_UNSEEN_S = 2.0


@dataclass(eq=False, slots=True)
class Claim:
    """One train's hold on one track. `ahead` is the train before it there."""

    stretch: int
    track: Track
    train: "Tracked"
    ahead: "Tracked | None"


class Tracked:
    """Places are metres along `way`.

    The train is certainly between `tail_m` and `furthest_m`, the furthest limit that it may still
    be running to, and its head has certainly reached `head_m`. Only these bear on safety.
    `front_m` and `speed_mps` are the best estimate, which times the requests.
    """

    def __init__(self, schedule: Schedule, way: Way, port: Port, first_serial: int) -> None:
        self.id = schedule.train
        self.schedule = schedule
        self.way = way
        self.port = port
        self.has_radio = schedule.equipment.has_radio
        self.reads_rails = schedule.equipment.reads_rails
        self.top_mps = min(schedule.speed_mps, way.line.speeds(way.direction).highest_mps)
        self.brake_mps2 = weakest_brake_mps2(way.line, schedule)
        self.due_ms = schedule.enter_ms + round(1000 * way.entry_m / schedule.speed_mps)
        self.calls = [(way.along_m(at_m), dwell_ms) for at_m, dwell_ms in reversed(schedule.calls)]
        self.departs_ms: int | None = None

        self.has_entered = False
        self.head_m = self.front_m = way.entry_m
        self.tail_m = way.entry_m - schedule.length_m
        self.speed_mps = self.top_mps
        self.estimated_ms = 0
        self.report: Report | None = None
        self.reported_ms = 0
        self.implausible = ""
        self.by_radio = self.in_contact = False
        self.clear_blocks = 0
        self.unlisted_since_ms: int | None = None
        self.is_handed_over = False
        """Whether traffic control has dropped it from the list, and it can have left the line."""
        self.is_superseded = False
        """Whether traffic control has given its id to another run."""
        self.is_recognised = False
        """Whether its radio has spoken from as far along as the train is known to be."""

        self.wished_loops = set(schedule.loops)
        self.route_stamp = ""
        self.claims: list[Claim] = []
        self.claimed = 0
        self.loops: tuple[int, ...] = ()
        self.locks: dict[Lockable, int] = {}

        self.limit_m = self.furthest_m = way.entry_m - POINTS_STANDOFF_M
        self.end, self.end_at = PathEnd.NOT_NEEDED_YET, ""
        self.shrunk_serial = 0
        self.command = Command(first_serial, self.limit_m, self.end)
        self.payload = self.frame = b""

    @property
    def claimed_to_m(self) -> float:
        """Where the tracks that it holds end."""
        return self.way.stretches[self.claimed - 1].end_m if self.claimed else self.way.entry_m

    @property
    def has_left(self) -> bool:
        """Whether it is silent only because it has run off the end of the line."""
        return not self.in_contact and (self.tail_m >= self.way.exit_m or self.is_handed_over)

    @property
    def radio_payload(self) -> bytes:
        """Its command, unless the radio that answers to its id may be on another run."""
        is_in_doubt = self.is_superseded or (self.has_entered and not self.is_recognised)
        return b"" if is_in_doubt else self.payload

    def claim_at(self, along_m: float) -> Claim | None:
        """Its hold on the track at a place."""
        stretches = self.way.stretches
        return next((c for c in self.claims if along_m < stretches[c.stretch].end_m), None)

    def may_cover(self, along_m: float) -> bool:
        """Whether some part of it could be at a place, going by its latest news."""
        reach_m = self.front_m + self.top_mps * _UNSEEN_S if self.in_contact else math.inf
        return self.tail_m <= along_m <= min(reach_m, self.furthest_m)
