"""What the pages are told, as JSON. Places are metres along the line; `at_m` is a kilometrage."""

from pydantic_core import to_json

from fumikiri.lookout.centre import Judgment, Outlook
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.limits import LEASE_MS, STALE_MS
from fumikiri.lookout.server.peers import Worker
from fumikiri.lookout.territory import Territory
from fumikiri.lookout.threats import Threat
from fumikiri.lookout.wire.protocol import TO_PAGE_FORMAT, Json

_DIRECTIONS = {1: "outbound", -1: "inbound", 0: None}


def as_text(message: Json) -> str:
    """A message as it goes on a socket."""
    return to_json(TO_PAGE_FORMAT.stamped(message)).decode()


def welcome(config: LookoutConfig, device: str, kind: str) -> Json:
    """What does not change while a page is connected."""
    territory = config.territory
    line, distances = territory.line, territory.distances
    return {
        "type": "welcome",
        "device": device,
        "kind": kind,
        "name": config.name,
        "lease_ms": LEASE_MS,
        "from_m": line.from_m,
        "to_m": line.to_m,
        "caution_m": distances.caution,
        "alarm_m": distances.alarm,
        "zones": [{"kind": z.kind, "name": z.name, "span": z.span} for z in territory.zones],
        "stations": [{"name": s.name, "along_m": territory.along_m(s.at_m)} for s in line.stations],
    }


class Views:
    """The pages' messages for one moment. Each train is described once for all of them."""

    def __init__(self, territory: Territory, outlook: Outlook, now_ms: int, offset_ms: int) -> None:
        self._territory = territory
        self._now_ms, self._offset_ms = now_ms, offset_ms
        self.trains = {threat.train: self._train(threat) for threat in outlook.threats}

    def for_phone(self, worker: Worker, judgment: Judgment) -> Json:
        """A worker's state, and all that the screen shows with it."""
        return {
            "type": "view",
            "until_ms": worker.lease_until_ms(self._now_ms),
            "wall_ms": self._now_ms + self._offset_ms,
            "states": judgment.states,
            "failures": [{"cause": cause, "train": train} for cause, train in judgment.failures],
            "zones": [{"kind": zone.kind, "name": zone.name} for zone in judgment.zones],
            "flaw": worker.flaw,
            "at_work": worker.is_at_work,
            "arming": worker.arming,
            "place": self.place_of(worker),
            "trains": [
                {**self.trains[threat.train], "state": state} for threat, state in judgment.trains
            ],
        }

    def place_of(self, worker: Worker) -> Json | None:
        """Where a worker was last seen."""
        if worker.fix is None:
            return None
        along_m = round(worker.fix.along_m)
        section = self._territory.section_at(along_m)
        return {"along_m": along_m, "at_m": self._territory.at_m(along_m), "section": section}

    def _train(self, threat: Threat) -> Json:
        """A train with a fresh fix is drawn there; any other, wherever it could be."""
        motion, occupancy = threat.motion, threat.occupancy
        seen = motion if motion and self._now_ms - motion.fix.time_ms < STALE_MS else None
        if seen and not threat.cause:
            low_m = seen.fix.along_m - threat.body.below_m
            high_m = seen.fix.along_m + threat.body.above_m
        else:
            low_m, high_m = threat.extent or threat.reach
        speed_mps = seen.shown_mps if seen else None
        return {
            "train": threat.train,
            "span": (round(low_m), round(high_m)),
            "sure": bool(seen and not threat.cause),
            "direction": _DIRECTIONS[motion.heading if motion else 0],
            "speed_kmh": None if speed_mps is None else round(speed_mps * 3.6),
            "section": occupancy.section if occupancy else None,
            "delay_s": occupancy.delay_s if occupancy else None,
            "cause": threat.cause,
            "listed": occupancy is not None,
            "fix_ms": motion.fix.time_ms + self._offset_ms if motion else None,
        }
