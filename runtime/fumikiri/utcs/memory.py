"""What a centre must know to take over from the last: each train, and what it had been granted."""

import json
import zlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from fumikiri.files.formats import DataFormat
from fumikiri.utcs.schedule import Restriction, Schedule, schedule_from_data, schedule_to_data
from fumikiri.utcs.trains import Tracked

MEMORY_FORMAT = DataFormat("utcs-memory", 2)
"""Version 1 had no epoch, and no numbers of runs."""

_KNOWN_VERSIONS = range(1, MEMORY_FORMAT.version + 1)


class Grant(NamedTuple):
    """A train's bounds along its way, and the loops over which it was routed."""

    tail_m: float
    head_m: float
    furthest_m: float
    loops: tuple[int, ...]


@dataclass(frozen=True)
class Memory:
    """`Memory()` is that of a line which is known to be empty."""

    trains: tuple[tuple[Schedule, Grant], ...] = ()
    restrictions: Mapping[str, Restriction] = field(default_factory=dict)
    epoch: int = 0


def encode_memory(
    layout: str,
    epoch: int,
    trains: Iterable[Tracked],
    restrictions: Mapping[str, Restriction],
    now_ms: int,
) -> bytes:
    """Times are kept relative to now, since the next centre's clock may start anywhere."""
    entries = [
        {
            "schedule": schedule_to_data(train.schedule, now_ms)
            | {"loops": sorted(train.wished_loops)},
            "grant": Grant(train.tail_m, train.head_m, train.furthest_m, train.loops),
        }
        for train in trains
    ]
    content = {
        "layout": layout,
        "epoch": epoch,
        "trains": entries,
        "restrictions": dict(restrictions),
    }
    body = json.dumps(MEMORY_FORMAT.stamped(content)).encode()
    return body + f"\n{zlib.crc32(body):08x}\n".encode()


def decode_memory(data: bytes, layout: str, now_ms: int) -> Memory | None:
    """None if it is damaged or of another line. Raises `NewerFormatError`."""
    body, _, checksum = data.partition(b"\n")
    MEMORY_FORMAT.checked(body)
    if checksum.strip() != f"{zlib.crc32(body):08x}".encode():
        return None
    try:
        stored = json.loads(body)
        if stored["version"] not in _KNOWN_VERSIONS or stored["layout"] != layout:
            return None
        return Memory(
            tuple(_train(entry, now_ms) for entry in stored["trains"]),
            {name: Restriction(*values) for name, values in stored["restrictions"].items()},
            int(stored.get("epoch", 0)),
        )
    except (ValueError, KeyError, TypeError):
        return None


def _train(entry: dict[str, Any], now_ms: int) -> tuple[Schedule, Grant]:
    tail_m, head_m, furthest_m, loops = entry["grant"]
    grant = Grant(tail_m, head_m, furthest_m, tuple(loops))
    return schedule_from_data(entry["schedule"], now_ms), grant
