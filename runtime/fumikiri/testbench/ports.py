"""Loopback ports for servers that start later, or are down on purpose for a while."""

import secrets
import socket
from collections import deque

from fumikiri.files.address import LOOPBACK

# Below the range from which the system gives ports to outgoing connections, which could take one.
_PORTS = range(10_000, 32_000)
_MAX_CLAIMS = 300

_claims: deque[socket.socket] = deque()


def free_port() -> int:
    """A port that nothing uses now. No other bench is given it while this process claims it."""
    for _ in _PORTS:
        port = secrets.choice(_PORTS)
        if claim := _claim(port):
            _claims.append(claim)
            if len(_claims) > _MAX_CLAIMS:
                _claims.popleft().close()
            return port
    raise OSError(f"no port is free between {_PORTS.start} and {_PORTS.stop}")


def _claim(port: int) -> socket.socket | None:
    """The claim is a name in Linux's abstract socket namespace, so it ends with its process."""
    claim = socket.socket(socket.AF_UNIX)
    try:
        claim.bind(f"\0fumikiri-port-{port}")
        with socket.socket() as probe:
            probe.bind((LOOPBACK, port))
    except OSError:
        claim.close()
        return None
    return claim
