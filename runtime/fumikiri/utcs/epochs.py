"""The order of the centre's starts, for a train that hears only the rails and cannot ask.

A boot id is random, so that it is never used twice, and has no order. So each start also has an
epoch, which is the upper half of its sequence numbers. A centre takes an epoch above the one that
it stored, and no lower than its clock. Both can be wrong. So each peer gives, in the same place,
the highest epoch that it heard from any earlier start, and the centre moves above that.
"""

from fumikiri.link.telegram import Telegram

FIRST_EPOCH = 1
MAX_EPOCH = 2**32 - 1

_COUNT_BITS = 32
_LATEST_CLOCK_S = MAX_EPOCH - 2**24  # A wild clock must leave room for the starts after it.


def epoch_of(telegram: Telegram) -> int:
    """The epoch that a telegram gives, which is 0 if its sender knows of none."""
    return telegram.sequence >> _COUNT_BITS


def first_sequence(epoch: int) -> int:
    """The number below all those of an epoch's telegrams."""
    return epoch << _COUNT_BITS


def epoch_at(wall_s: float) -> int:
    """The least epoch for a centre that starts at this many seconds since 1970."""
    return max(FIRST_EPOCH, min(int(wall_s), _LATEST_CLOCK_S))


def epoch_after(epoch: int) -> int:
    """The least epoch for the next start."""
    return min(epoch + 1, MAX_EPOCH)


class Succession:
    """Which start of the centre is the present one, as far as one peer can tell."""

    __slots__ = ("_ended", "_highest", "boot_id", "earlier_epoch")

    def __init__(self) -> None:
        self.boot_id = 0
        self.earlier_epoch = 0
        """The highest epoch heard before the present start."""
        self._highest = 0
        self._ended: set[int] = set()

    def follow(self, boot_id: int, epoch: int) -> None:
        """Take a start as the present one."""
        if boot_id != self.boot_id:
            self._ended.add(self.boot_id)
            self.boot_id, self.earlier_epoch = boot_id, self._highest
        self._highest = max(self._highest, epoch)

    def is_later(self, boot_id: int, epoch: int) -> bool:
        """Whether a start came after all that have been followed."""
        return epoch > self._highest and boot_id not in self._ended
