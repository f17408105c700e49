"""Finding and reaching a host within a deadline, which the system's resolver does not take."""

import ipaddress
import socket
import threading
import time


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
        except UnicodeError:  # Such as an empty label, in `rack..plant`.
            self._failure = socket.gaierror(socket.EAI_NONAME, "this cannot be a host's name")
        self._ended.set()


class Host:
    """While the name server is slow or down, a host keeps the last addresses that it gave."""

    def __init__(self, name: str) -> None:
        self._name = name
        self._lookup: Lookup | None = None
        self._known: list[str] = []

    def addresses(self, wait_s: float) -> list[str]:
        """Empty if the first answer has not come yet. Raises OSError if the name is not known."""
        lookup = self._lookup = self._lookup or Lookup(self._name)
        try:
            if found := lookup.addresses(0 if self._known else wait_s):
                self._known, self._lookup = found, None
        except OSError:
            self._lookup = None
            if not self._known:
                raise
        return self._known

    def connect(self, port: int, timeout_s: float) -> socket.socket:
        """Look it up and connect, all within the timeout. Raises OSError."""
        deadline_s = time.monotonic() + timeout_s
        if not (addresses := self.addresses(timeout_s)):
            raise TimeoutError(f"the name server gives no answer for '{self._name}'")
        connection = reach(addresses, port, deadline_s)
        connection.settimeout(timeout_s)
        return connection


def reach(addresses: list[str], port: int, deadline_s: float) -> socket.socket:
    """Connect to the first that answers, sharing the time among them. Raises OSError."""
    failure: OSError = TimeoutError("timed out")
    for tried, address in enumerate(addresses):
        if (share_s := (deadline_s - time.monotonic()) / (len(addresses) - tried)) > 0:
            try:
                return socket.create_connection((address, port), share_s)
            except OSError as error:
                failure = error
    raise failure
