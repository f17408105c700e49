"""A two-way pipe of messages that never blocks either process, and never grows past a bound.

Messages are pickled. That is safe because both ends are one installation, joined by a socket pair
that no other process can open.
"""

import pickle
import socket
import struct
from typing import Generic, TypeVar

Incoming = TypeVar("Incoming")
Outgoing = TypeVar("Outgoing")

MAX_BACKLOG_BYTES = 4 * 2**20
_READ_BYTES = 2**18
_LENGTH = struct.Struct("!I")


class PipeClosedError(Exception):
    """The process at the other end has gone, and all that it sent has been read."""


class Pipe(Generic[Incoming, Outgoing]):
    """One end of the pipe. Not for use by two threads at once."""

    def __init__(self, end: socket.socket) -> None:
        end.setblocking(False)
        self._end = end
        self._unsent = bytearray()
        self._unread = bytearray()
        self.is_backed_up = False
        """Whether the other end had no room for part of the last `flush`."""

    @property
    def has_unsent(self) -> bool:
        """Whether anything waits for a `flush`."""
        return bool(self._unsent)

    def send(self, message: Outgoing) -> bool:
        """Queue a message. Past the bound it is dropped whole, and the result is False."""
        if len(self._unsent) > MAX_BACKLOG_BYTES:
            return False
        body = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        self._unsent += _LENGTH.pack(len(body))
        self._unsent += body
        return True

    def flush(self) -> None:
        """Hand over as much of the queue as the other end has room for."""
        if not self._unsent:
            return
        try:
            del self._unsent[: self._end.send(self._unsent)]
        except BlockingIOError:
            pass
        except ConnectionError:
            self._unsent.clear()  # `receive` reports the end, after the other side's last words.
        self.is_backed_up = self.has_unsent

    def receive(self) -> list[Incoming]:
        """Make one bounded read, and return the messages that it completes."""
        try:
            data = self._end.recv(_READ_BYTES)
        except BlockingIOError:
            return []
        except ConnectionError as error:
            raise PipeClosedError from error
        if not data:
            raise PipeClosedError
        self._unread += data
        messages = []
        while len(self._unread) >= _LENGTH.size:
            end = _LENGTH.size + _LENGTH.unpack_from(self._unread)[0]
            if len(self._unread) < end:
                break
            messages.append(pickle.loads(self._unread[_LENGTH.size : end]))
            del self._unread[:end]
        return messages

    def fileno(self) -> int:
        """The descriptor to wait on."""
        return self._end.fileno()

    def close(self) -> None:
        """Close this end, which the other end then learns of."""
        self._end.close()
