"""Puts off collecting what large jobs leave, until the user pauses.

An edit of a large program makes some 100,000 objects. The collector would walk them twice as they
age, and each walk takes longer than the edit. So they are made old at once, unwalked.
"""

import gc

LARGE_JOB_OBJECTS = 10_000
MAX_UNSWEPT_OBJECTS = 4_000_000


class Sweeper:
    """Counts the objects that have been made old unwalked. Only a full collection frees those."""

    def __init__(self) -> None:
        self.unswept = 0

    def put_off(self) -> None:
        """Call it after a job, while the collector is still paused."""
        made = gc.get_count()[0]
        # Thawing would undo the freeze of anything else that runs in this process.
        if made < LARGE_JOB_OBJECTS or gc.get_freeze_count():
            return
        gc.freeze()
        gc.unfreeze()
        self.unswept += made
        if self.unswept > MAX_UNSWEPT_OBJECTS:
            self.sweep()

    def sweep(self) -> None:
        """Collect now."""
        self.unswept = 0
        gc.collect()
