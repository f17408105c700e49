"""Finding events by the words that a page shows for them, in whichever language."""

import re
from collections.abc import Iterable, Iterator, Mapping
from datetime import timedelta

from fumikiri.opcua.contract import Event
from fumikiri.opcua.event_ids import alarm_key
from fumikiri.web.searching import searched_form

_MADE_UP_NAME = re.compile(r" (points) \d+$|\.(circuits):\d+$")


class EventSearch:
    """The pages hold the translations, so a page says which of its texts have the words sought.

    Each entry of `glossary` is a text's key, a space, and the words that the text holds.
    """

    def __init__(
        self, text: str, glossary: Iterable[str], utc_offset_min: int, real_names: Mapping[str, str]
    ) -> None:
        self._real_names = real_names
        self._words = searched_form(text).split()
        self._glossary = {key: words for key, _, words in (g.partition(" ") for g in glossary)}
        self._offset = timedelta(minutes=utc_offset_min)

    def finds(self, event: Event, controller: str) -> bool:
        """Whether the event's row holds every word."""
        if not self._words:
            return True
        shown = (self._glossary.get(key, "") for key in _text_keys(event))
        time = f"{event.at + self._offset:%H:%M:%S}"
        peer = self._real_names.get(_peer_of(event), "")
        row = searched_form(
            " ".join((time, controller, event.kind, event.text, event.user, peer, *shown))
        )
        return all(word in row for word in self._words)


def _peer_of(event: Event) -> str:
    """The neighbour in the alarm of a link, which a page calls by its real name."""
    kind, _, peer = (alarm_key(event) or "").partition(".")
    return peer if kind == "Link" else ""


def _text_keys(event: Event) -> Iterator[str]:
    """The keys of the texts by which hmi/views/wording.js words an event."""
    yield f"event.{event.kind}"
    if key := alarm_key(event):
        yield f"alarm.{key.partition('.')[0]}"
        if place := _MADE_UP_NAME.search(key):
            yield f"place.{place[1] or place[2]}"
        yield f"fault.{event.text.partition(' (')[0].rpartition(': ')[2]}"
    elif event.kind == "recovery_refused":
        yield f"refusal.{event.text.partition(': ')[0]}"
