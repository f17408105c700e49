"""One writer for each module: a lock on its host, port and unit that dies with its process."""

import errno
import fcntl
import hashlib
import os
import socket
import struct
import sys
import time
from collections.abc import Iterable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path

from fumikiri.files.address_lookup import Lookup
from fumikiri.files.diagnostics import InputError
from fumikiri.modbus.codes import ModbusCode
from fumikiri.modbus.points import Module

# Linux has socket names that belong to no folder. Unlike a file in /tmp, they are also seen from
# a service with a private /tmp, and no cleaner can delete one from under its owner.
_HAS_ABSTRACT_SOCKETS = sys.platform == "linux"
_LOCK_FOLDER = Path("/tmp")  # Not $TMPDIR, which differs between users.
_PEER_CREDENTIALS = struct.Struct("3i")
_SOMEONE = "another process"
_LOOKUP_S = 1.0


@contextmanager
def own(modules: Iterable[Module]) -> Iterator[None]:
    """Hold all of the modules, or none and raise InputError."""
    with ExitStack() as locks:
        for module, names in _lock_names(modules):
            for name in names:
                if not _take(name, locks):
                    raise _owned(module, _holder(name) or _SOMEONE)
        yield


def owner_of(module: Module) -> str | None:
    """Who holds the module, such as `process 1234`, or None if nobody does."""
    ((_, names),) = _lock_names([module])
    return next(filter(None, map(_holder, names)), None)


def require_free(module: Module) -> None:
    """Raise InputError if someone holds the module."""
    if owner := owner_of(module):
        raise _owned(module, owner)


def _owned(module: Module, owner: str) -> InputError:
    message = f"module '{module.name}' at {module.location} is owned by {owner}"
    hint = "a controller is driving it: stop that first"
    return InputError.of(ModbusCode.OWNED, message, module.position, hint)


def _lock_names(modules: Iterable[Module]) -> Iterator[tuple[Module, list[str]]]:
    """One name for each address of the host, so that `localhost` and `127.0.0.1` collide."""
    lookups = [(module, Lookup(module.host)) for module in modules]
    deadline_s = time.monotonic() + _LOOKUP_S
    for module, lookup in lookups:
        hosts = {module.host.casefold()}
        with suppress(OSError):
            hosts.update(lookup.addresses(deadline_s - time.monotonic()) or ())
        keys = (f"{host} {module.port} {module.unit}".encode() for host in sorted(hosts))
        yield module, [f"fumikiri-module-{hashlib.sha256(key).hexdigest()[:32]}" for key in keys]


def _take(name: str, locks: ExitStack) -> bool:
    try:
        if _HAS_ABSTRACT_SOCKETS:
            listener = locks.enter_context(socket.socket(socket.AF_UNIX))
            listener.bind(f"\0{name}")
            listener.listen()
        else:
            file = os.open(_LOCK_FOLDER / name, os.O_CREAT | os.O_RDONLY | os.O_NOFOLLOW, 0o444)
            locks.callback(os.close, file)
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
    except OSError as error:
        if error.errno not in (errno.EADDRINUSE, errno.EWOULDBLOCK):
            raise
        return False
    return True


def _holder(name: str) -> str | None:
    if not _HAS_ABSTRACT_SOCKETS:
        with ExitStack() as trial:
            return None if _take(name, trial) else _SOMEONE
    with socket.socket(socket.AF_UNIX) as caller:
        caller.setblocking(False)
        try:
            caller.connect(f"\0{name}")
        except ConnectionRefusedError:
            return None
        except BlockingIOError:  # The owner never accepts, so its queue of callers can fill.
            return _SOMEONE
        peer = caller.getsockopt(socket.SOL_SOCKET, socket.SO_PEERCRED, _PEER_CREDENTIALS.size)
    process_id = _PEER_CREDENTIALS.unpack(peer)[0]
    return f"process {process_id}" if process_id else _SOMEONE
