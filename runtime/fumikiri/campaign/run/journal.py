"""The outcomes so far, a line for each, so that a campaign that is cut short can go on."""

import json
import os
import re
from collections.abc import Callable, Iterator
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import Any, TypeVar

from fumikiri.campaign.codes import CampaignCode
from fumikiri.campaign.outcomes import Outcome
from fumikiri.files.codes import FileCode
from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.formats import DataFormat, NewerFormatError

JOURNAL_FORMAT = DataFormat("campaign-journal", 1)

_TITLE = "fumikiri campaign journal"
_LONGEST_HEADER = 1000

Entry = TypeVar("Entry")


class JournalFile:
    """`key` names the campaign. Raises `InputError` rather than write over any other file."""

    def __init__(self, path: Path, key: str) -> None:
        self.path = path
        header = json.dumps(
            {"format": f"{_TITLE} {JOURNAL_FORMAT.version}", "campaign": key}
        ).encode()
        try:
            path.parent.mkdir(parents=True, exist_ok=True)
            self._file = path.open("a+b", buffering=0)
            self._file.seek(0)
            first = self._file.readline(_LONGEST_HEADER)
            if first and first.rstrip() != header:
                self._file.close()
                raise _not_ours(path, first)
            # The last line may have been cut off, so the next one starts afresh.
            self._file.write(b"\n" if first else header + b"\n")
        except OSError as error:
            message = f"cannot keep the journal: {(error.strerror or str(error)).lower()}"
            hint = "name another file with --journal"
            raise InputError.of(FileCode.UNWRITABLE, message, Position(path), hint) from error

    def entries(self, read: Callable[[Any], Entry]) -> Iterator[tuple[str | int, Entry]]:
        """What an earlier run kept. A damaged line only means that its work is done again."""
        if not self.path.is_file():
            return
        with self.path.open("rb") as lines:
            for line in islice(lines, 1, None):
                with suppress(KeyError, TypeError, ValueError):
                    name, data = json.loads(line)
                    if isinstance(name, str | int):
                        yield name, read(data)

    def append(self, name: str | int, data: object) -> None:
        """Keep one entry."""
        self._file.write(json.dumps([name, data]).encode() + b"\n")

    def close(self) -> None:
        """Leave the file for a later run."""
        self._file.close()

    def discard(self) -> None:
        """Remove the file, once its outcomes have been reported."""
        if self.path.is_file():  # never a device such as /dev/null
            self.path.unlink(missing_ok=True)


class Journal(JournalFile):
    """A checklist's journal, which also holds every outcome by its case's id."""

    def __init__(self, path: Path, key: str) -> None:
        super().__init__(path, key)
        self.outcomes = {str(name): each for name, each in self.entries(Outcome.from_data)}

    def add(self, case_id: str, outcome: Outcome) -> None:
        """Keep an outcome. A crash is not kept, so that the case is tried again."""
        self.outcomes[case_id] = outcome
        if not outcome.crash:
            self.append(case_id, outcome.as_data())


def usual_path(key: str) -> Path:
    """Where a campaign's journal is kept unless the user names a file."""
    cache = Path(os.environ.get("XDG_CACHE_HOME") or Path.home() / ".cache")
    return cache / "fumikiri-campaigns" / f"{key}.jsonl"


def _not_ours(path: Path, header: bytes) -> InputError:
    message = "this is not the journal of a campaign with this line, logic and cases"
    if found := re.search(rf'"{_TITLE} (\d+)"'.encode(), header):
        try:
            JOURNAL_FORMAT.check(int(found[1]))
        except NewerFormatError as error:
            message = f"this journal cannot be read: {error}"
    return InputError.of(CampaignCode.NOT_OURS, message, Position(path), "name another file")
