"""A build: compiled logic as bytes, which a running scan process can unpack without a pause."""

import io
import pickle

from fumikiri.controller.logic import Logic

# Later protocols group objects into frames, each of which is unpacked without a break.
_UNFRAMED_PROTOCOL = 3


class _YieldingReader(io.BytesIO):
    """Each read runs Python code, which is where the interpreter lets the scan's thread in."""

    def read(self, size: int | None = -1, /) -> bytes:
        return super().read(size)


def pack(logic: Logic) -> bytes:
    """The build of a logic."""
    _ = logic.archive, logic.archive_version  # Worked out now, so that they travel with the rest.
    return pickle.dumps(logic, _UNFRAMED_PROTOCOL)


def unpack(build: bytes) -> Logic:
    """The logic of a build, with its code loaded and ready to run."""
    logic: Logic = pickle.load(_YieldingReader(build))
    _ = logic.compiled.bind, logic.compiled.logic_hash
    return logic
