"""Looking up a host's addresses with a deadline, which the system's resolver does not take."""

import ipaddress
import socket
import threading


class Lookup:
    """Starts on a thread of its own, which a resolver that hangs can keep without harm."""

    def __init__(self, host: str) -> None:
        self._addresses: list[str] = []
        self._failure: OSError | None = None
        self._ended = threading.Event()
        try:
            ipaddress.ip_address(host)
        except ValueError:
            self._start(host)
        else:
            self._addresses = [host]
            self._ended.set()

    def addresses(self, wait_s: float) -> list[str] | None:
        """The answer, or None if there is none yet. Raises OSError if the name is not known."""
        if not self._ended.wait(wait_s):
            return None
        if self._failure is not None:
            raise self._failure
        return self._addresses

    def _start(self, host: str) -> None:
        try:
            threading.Thread(target=self._run, args=(host,), name="lookup", daemon=True).start()
        except RuntimeError:
            self._failure = OSError("no thread can be started to look up its name")
            self._ended.set()

    def _run(self, host: str) -> None:
        try:
            found = socket.getaddrinfo(host, None, type=socket.SOCK_STREAM)
            self._addresses = list(dict.fromkeys(str(each[4][0]) for each in found))
        except OSError as error:
            self._failure = error
        self._ended.set()
