"""EventIds that follow from the event, so that the one sent live is the one read from history."""

import hashlib
from collections import Counter
from datetime import datetime

from fumikiri.opcua.contract import Event

_ID_BYTES = 16


class EventIds:
    """Events that are alike in every way are told apart by counting, so give all of one time."""

    def __init__(self, controller: str) -> None:
        self._controller = controller
        self._at: datetime | None = None
        self._seen: Counter[str] = Counter()

    def next_for(self, event: Event) -> bytes:
        """An alarm goes by its key, since the recording may cut its message short."""
        if event.at != self._at:
            self._at = event.at
            self._seen.clear()
        about = alarm_key(event) or event.text
        identity = "\0".join(
            (self._controller, event.at.isoformat(), event.kind, about, event.user)
        )
        self._seen[identity] += 1
        written = f"{identity}\0{self._seen[identity]}".encode(errors="replace")
        return hashlib.sha256(written).digest()[:_ID_BYTES]


def alarm_key(event: Event) -> str | None:
    """The alarm that an event tells of, if any."""
    return event.text.partition(": ")[0] if event.kind.startswith("alarm_") else None
