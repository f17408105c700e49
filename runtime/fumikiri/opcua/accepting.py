"""A listening socket that stays calm while the process has no file descriptor to spare.

asyncio tries to accept once for each place in the backlog. For each failure it logs a traceback and
plans another round of tries, so the rounds multiply, and fill the log and the event loop.
"""

import socket
from typing import Any


class _Listener(socket.socket):
    _has_failed = False

    def accept(self) -> tuple[socket.socket, Any]:
        """After a failure, end the round by saying that nobody waits."""
        if self._has_failed:
            self._has_failed = False
            raise BlockingIOError
        try:
            return super().accept()
        except OSError as error:
            self._has_failed = not isinstance(error, BlockingIOError)
            raise


def accepting_calmly(listener: socket.socket) -> socket.socket:
    """Take over a socket, which is of no use afterwards. A server then tries once a second."""
    return _Listener(fileno=listener.detach())
