"""What a centre leaves on disk for the next one. It blocks, so keep it off the event loop.

Restrictions have a file of their own, so that they outlive a memory that is lost or deleted.
"""

from collections.abc import Mapping
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from fumikiri.files.diagnostics import InputError, Position
from fumikiri.files.formats import DataFormat, NewerFormatError
from fumikiri.files.writing import write_atomically
from fumikiri.record.set_aside import set_aside
from fumikiri.utcs.memory import Memory, decode_memory
from fumikiri.utcs.schedule import Restriction
from fumikiri.utcs.server.codes import CentreCode

MEMORY_FILE = "memory.dat"
RESTRICTIONS_FILE = "restrictions.json"
RESTRICTIONS_FORMAT = DataFormat("utcs-restrictions", 1)

_IMPOSE_AGAIN = "delete the file, and impose each again before trains run"


class _RestrictionsFile(BaseModel):
    version: Literal[1]
    restrictions: dict[str, Restriction]


class CentreStore:
    """Each file is replaced whole, so a crash leaves the old one or the new."""

    def __init__(self, folder: Path) -> None:
        self._memory_path = folder / MEMORY_FILE
        self._restrictions_path = folder / RESTRICTIONS_FILE

    def load_memory(self, layout: str, now_ms: int) -> Memory | None:
        """None if nothing is known. A file that cannot be used is kept aside.

        Raises `OSError`, or `NewerFormatError` once the file is aside.
        """
        try:
            memory = decode_memory(self._memory_path.read_bytes(), layout, now_ms)
        except FileNotFoundError:
            return None
        except NewerFormatError:
            set_aside(self._memory_path)
            raise
        if memory is None:
            set_aside(self._memory_path)
        return memory

    def save_memory(self, data: bytes) -> None:
        """Raises `OSError`."""
        write_atomically(self._memory_path, data)

    def discard_memory(self) -> None:
        """Keep aside a memory that has proved wrong. Raises `OSError`."""
        set_aside(self._memory_path)

    def load_restrictions(self) -> dict[str, Restriction]:
        """Raises `InputError` if they are unknown, since no train may then be given a speed."""
        try:
            text = RESTRICTIONS_FORMAT.checked(self._restrictions_path.read_bytes())
            stored = _RestrictionsFile.model_validate_json(text)
        except FileNotFoundError:
            return {}
        except NewerFormatError as error:
            raise self.unusable(str(error), "run the release that wrote it") from error
        except ValidationError as error:
            raise self.unusable("the file is damaged") from error
        return stored.restrictions

    def save_restrictions(self, restrictions: Mapping[str, Restriction]) -> None:
        """Raises `OSError`."""
        stored = _RestrictionsFile(version=1, restrictions=dict(restrictions))
        write_atomically(self._restrictions_path, stored.model_dump_json() + "\n")

    def unusable(self, cause: str, hint: str = _IMPOSE_AGAIN) -> InputError:
        """The error for stored restrictions that cannot be imposed again."""
        message = f"the temporary speed restrictions cannot be restored: {cause}"
        position = Position(self._restrictions_path)
        return InputError.of(CentreCode.RESTRICTIONS_DAMAGED, message, position, hint)
