"""Logic that an endless loop has stopped.

The engine only ceases to scan, and leaves the state half written. The safe values lie over the
outputs as a force does, so what is retained, replayed or inherited is still the logic's own.
"""

from fumikiri.controller.logic import Logic
from fumikiri.controller.process_image import ProcessImage
from fumikiri.files.diagnostics import Diagnostic


class Stop:
    """It lasts until a restart or an online change. `cause` names the loop."""

    def __init__(self, cause: Diagnostic, logic: Logic) -> None:
        self.cause = cause
        self.safe_outputs = logic.all_safe()
        self._commands = [slot for slot in logic.compiled.layout.slots if slot.command]

    def clear_commands(self, image: ProcessImage) -> None:
        """A broken scan clears no command, and one must not wait for the logic that follows."""
        for slot in self._commands:
            image.put(slot, False)
