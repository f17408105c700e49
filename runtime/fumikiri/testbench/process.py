"""A controller or a centre as a bench sees it: something that has power, or not, and can freeze."""

import os
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

from fumikiri.live.process.children import child_command

_STOP_LIMIT_S = 10


class ControllerProcess:
    """The supervisor and its scan, in a process group of their own. They end if this one does."""

    def __init__(self, command: str, file: Path, log: Path) -> None:
        self._file, self._log, self._command = file, log, command
        self._process: subprocess.Popen[bytes] | None = None

    @property
    def has_ended(self) -> bool:
        """Whether it has power, and yet is no longer running."""
        return self._process is not None and self._process.poll() is not None

    def set_power(self, *, on: bool) -> None:
        """Start it, or kill it with no chance to tidy up."""
        if on and self._process is None:
            command = [*child_command("fumikiri"), self._command, "--tethered", str(self._file)]
            with self._log.open("ab") as log:
                self._process = subprocess.Popen(
                    command, stdin=subprocess.PIPE, stdout=log, stderr=log, process_group=0
                )
        elif not on and self._process is not None:
            self._signal_group(signal.SIGKILL)
            self._process.communicate()
            self._process = None

    def set_frozen(self, *, frozen: bool) -> None:
        """Stop its processes where they stand, or let them go on."""
        self._signal_group(signal.SIGSTOP if frozen else signal.SIGCONT)

    def ask_to_stop(self) -> None:
        """Begin an orderly stop, which `finish` waits for."""
        self.set_frozen(frozen=False)
        if self._process is not None:
            self._process.terminate()

    def finish(self) -> None:
        """Return once none of its processes is left."""
        if self._process is not None:
            with suppress(subprocess.TimeoutExpired):
                self._process.wait(_STOP_LIMIT_S)
        self.set_power(on=False)

    def _signal_group(self, number: signal.Signals) -> None:
        # Once the leader has been waited for, the group's number may be somebody else's.
        if self._process is not None and self._process.returncode is None:
            with suppress(ProcessLookupError):
                os.killpg(self._process.pid, number)
