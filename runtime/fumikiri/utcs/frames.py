"""A frame: a run command as the rails carry it, signed by the centre for one run of one train.

It has a telegram's form, but no echo to prove its age. In the echo's place it has the run's number
under a boot id of 0, which no telegram has. So neither can pass for the other, and no frame can
pass in another run. In the clock's place it has its version. A frame of version 1 had 0 in both.
"""

from typing import NamedTuple

from fumikiri.files.formats import DataFormat
from fumikiri.link.telegram import Telegram, fingerprint, seal, unseal
from fumikiri.utcs.epochs import epoch_of, first_sequence
from fumikiri.utcs.ports import CENTRE, Identity

FRAME_FORMAT = DataFormat("utcs-rail-frame", 2)
NO_RUN = 0


class Frame(NamedTuple):
    """`boot_id` and `epoch` are those of the centre that made it."""

    run: int
    boot_id: int
    epoch: int
    payload: bytes


class FrameCodec:
    """Makes and reads the frames for one train."""

    def __init__(self, peer: str, identity: Identity) -> None:
        self._key = identity.keys(peer)
        self._addresses = fingerprint(CENTRE), fingerprint(peer), fingerprint(identity.layout)

    def seal(self, frame: Frame) -> bytes:
        """The frame as it goes on the rails."""
        run, boot_id, epoch, payload = frame
        sequence, version = first_sequence(epoch), FRAME_FORMAT.version
        telegram = Telegram(*self._addresses, boot_id, sequence, version, 0, run, payload)
        return seal(telegram, self._key)

    def unseal(self, data: bytes) -> Frame | None:
        """None unless the centre made it for this train, and for the rails.

        Raises `NewerFormatError`.
        """
        sealed = unseal(data, self._key)
        if not isinstance(sealed, Telegram) or sealed[:3] != self._addresses or sealed.echo_boot_id:
            return None
        FRAME_FORMAT.check(sealed.clock_ms)
        return Frame(sealed.echo_clock_ms, sealed.boot_id, epoch_of(sealed), sealed.payload)
