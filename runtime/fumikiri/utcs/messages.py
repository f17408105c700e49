"""What the centre and a train tell each other. Places are metres along the train's direction."""

import math
import struct
from enum import IntEnum
from typing import NamedTuple

from fumikiri.files.formats import DataFormat
from fumikiri.railway.speeds import SpeedSection

COMMAND_FORMAT = DataFormat("utcs-run-command", 1)
REPORT_FORMAT = DataFormat("utcs-position-report", 1)
MAX_RESTRICTIONS = 8
MAX_TIMED_ROADS = 4

_COMMAND = struct.Struct(">QdBBB")
_RESTRICTION = struct.Struct(">ddd")
_TIMED_ROAD = struct.Struct(">ddI")
_REPORT = struct.Struct(">Qdddd")
_LOOP = struct.Struct(">H")


class PathEnd(IntEnum):
    """Why a path ends where it does."""

    ROUTE_END = 0
    TRAIN_AHEAD = 1
    OPPOSING_TRAIN = 2
    NO_BERTH = 3
    NOT_NEEDED_YET = 4
    POINTS = 5
    CROSSING = 6
    OBSTACLE = 7
    TRACK_CIRCUIT = 8
    NO_RADIO = 9
    SILENT = 10


class TimedRoad(NamedTuple):
    """A road that is locked, but has not yet been closed for as long as the rules need."""

    stop_m: float
    road_m: float
    wait_ms: int


class Command(NamedTuple):
    """A run command. `serial` holds the centre's boot id above a count of this train's commands.

    `loops` numbers the stretches in which it is routed over the passing track.
    """

    serial: int
    limit_m: float
    end: PathEnd
    restrictions: tuple[SpeedSection, ...] = ()
    timed_roads: tuple[TimedRoad, ...] = ()
    loops: tuple[int, ...] = ()

    def pack(self) -> bytes:
        """The command as a payload."""
        parts = [_COMMAND.pack(*self[:3], len(self.restrictions), len(self.timed_roads))]
        parts += [_RESTRICTION.pack(s.from_m, s.to_m, s.speed_mps) for s in self.restrictions]
        parts += [_TIMED_ROAD.pack(*each) for each in self.timed_roads]
        parts += map(_LOOP.pack, self.loops)
        return b"".join(parts)

    @classmethod
    def unpack(cls, payload: bytes) -> "Command | None":
        """The command in a payload, or None if it holds none."""
        try:
            serial, limit_m, end, restrictions, timed = _COMMAND.unpack_from(payload)
            timed_at = _COMMAND.size + restrictions * _RESTRICTION.size
            loops_at = timed_at + timed * _TIMED_ROAD.size
            sections = _RESTRICTION.iter_unpack(payload[_COMMAND.size : timed_at])
            command = cls(
                serial,
                limit_m,
                PathEnd(end),
                tuple(SpeedSection(*each) for each in sections),
                tuple(map(TimedRoad._make, _TIMED_ROAD.iter_unpack(payload[timed_at:loops_at]))),
                _loops(payload[loops_at:]),
            )
        except (struct.error, ValueError):
            return None
        # Every comparison with NaN is false, so a train would pass such a restriction unchecked.
        numbers = [n for each in command.timed_roads for n in each]
        numbers += [n for s in command.restrictions for n in (s.from_m, s.to_m, s.speed_mps)]
        is_sound = math.isfinite(limit_m) and not any(map(math.isnan, numbers))
        return command if is_sound and len(payload) >= loops_at else None


class Report(NamedTuple):
    """A position report. It repeats the last command's serial and loops.

    `limit_m` is as far as the train may yet run: that command's limit, or where it will stop if the
    limit came too late.
    """

    serial: int
    head_m: float
    error_m: float
    speed_mps: float
    limit_m: float
    loops: tuple[int, ...] = ()

    def pack(self) -> bytes:
        """The report as a payload."""
        return _REPORT.pack(*self[:5]) + b"".join(map(_LOOP.pack, self.loops))

    @classmethod
    def unpack(cls, payload: bytes) -> "Report | None":
        """The report in a payload, or None if it holds none."""
        try:
            serial, head_m, error_m, speed_mps, limit_m = _REPORT.unpack_from(payload)
            loops = _loops(payload[_REPORT.size :])
        except struct.error:
            return None
        if not math.isfinite(head_m + error_m + speed_mps + limit_m) or min(error_m, speed_mps) < 0:
            return None
        return cls(serial, head_m, error_m, speed_mps, limit_m, loops)


def boot_of(serial: int) -> int:
    """The boot id of the centre that gave a command."""
    return serial >> 32


def _loops(data: bytes) -> tuple[int, ...]:
    return tuple(number for (number,) in _LOOP.iter_unpack(data)) if data else ()
