"""The texts that were read last. An edit makes one that is nearly the same, and is read sooner."""

from collections import defaultdict, deque
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from fumikiri.files.diagnostics import InputError
from fumikiri.ladder.editing.errors import EditError
from fumikiri.ladder.editing.outline import Outline, read_outline
from fumikiri.ladder.editing.yaml_text.source import Source

_KEPT_FOR_EACH_FILE = 3
_MOST_BEFORE_TRIMMING = 8


@dataclass(frozen=True, eq=False)
class Reading:
    """One text of a file, which is YAML."""

    text: str
    source: Source
    outline: Outline


class Readings:
    """The latest few readings of each file."""

    def __init__(self) -> None:
        self._latest: defaultdict[Path, deque[Reading]] = defaultdict(
            lambda: deque(maxlen=_MOST_BEFORE_TRIMMING)
        )

    def of(self, text: str, path: Path) -> Reading | None:
        """The reading of a text, unless it is not YAML."""
        latest = self._latest[path]
        if known := next((each for each in latest if each.text == text), None):
            return known
        with suppress(InputError, EditError):
            return self.keep(text, Source(text, path, like=latest[0].source if latest else None))
        return None

    def trim(self) -> None:
        """Let the older ones go. Freeing a large one takes time, so do it where no edit waits."""
        for latest in self._latest.values():
            while len(latest) > _KEPT_FOR_EACH_FILE:
                latest.pop()

    def keep(self, text: str, source: Source) -> Reading:
        """Remember a text that is already read."""
        latest = self._latest[source.path]
        outline = read_outline(source, like=latest[0].outline if latest else None)
        latest.appendleft(Reading(text, source, outline))
        return latest[0]
