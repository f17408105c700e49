"""Telling systemd how a service stands."""

import os
import re
import socket
from contextlib import suppress


def notify(state: str) -> None:
    """Send a state such as `READY=1` to systemd. Does nothing outside a service; never waits."""
    address = os.environ.get("NOTIFY_SOCKET")
    if not address:
        return
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as sender, suppress(OSError):
        sender.setblocking(False)
        sender.sendto(state.encode(), re.sub("^@", "\0", address))
