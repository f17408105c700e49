"""The signals that ask a controller's processes to stop in good order."""

import os
import signal
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from types import FrameType

STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP, signal.SIGQUIT)


class StopSignals:
    """Catches the signals from now on, and calls `on_stop` for each. Make it on the main thread."""

    def __init__(self, on_stop: Callable[[], object] = lambda: None) -> None:
        self.received = False
        self._on_stop = on_stop
        self._is_handling = False
        for number in STOP_SIGNALS:
            under_nohup = number == signal.SIGHUP and signal.getsignal(number) == signal.SIG_IGN
            if not under_nohup:
                signal.signal(number, self._handle)
        signal.pthread_sigmask(signal.SIG_UNBLOCK, STOP_SIGNALS)

    def _handle(self, _number: int, _frame: FrameType | None) -> None:
        self.received = True
        # A second signal can interrupt this handler, and would wait for a lock that it holds.
        if not self._is_handling:
            self._is_handling = True
            try:
                self._on_stop()
            finally:
                self._is_handling = False


def exit_at_once() -> None:
    """An `on_stop` for while nothing runs yet. Library code can swallow what `sys.exit` raises."""
    os._exit(0)


@contextmanager
def signals_deferred() -> Iterator[None]:
    """Make processes that this thread starts keep these signals until they can handle them."""
    before = signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def stop_at_end_of_input() -> None:
    """Have this process told to stop once its standard input closes, however that comes about."""

    def wait_then_stop() -> None:
        signal.pthread_sigmask(signal.SIG_BLOCK, STOP_SIGNALS)  # Leave it to the main thread.
        while os.read(0, 4096):
            pass
        os.kill(os.getpid(), signal.SIGTERM)

    threading.Thread(target=wait_then_stop, name="tether", daemon=True).start()
