"""Adding and revoking devices. One exists only once its key has been handed over."""

import os
import sys
from contextlib import closing
from pathlib import Path

from fumikiri.files.writing import create_secret
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.server import credentials, devices, memory_file, record
from fumikiri.lookout.server.clock import Clock
from fumikiri.lookout.server.devices import DeviceKind, DeviceList
from fumikiri.lookout.server.record import Entry, Event, Recorder

_SERVERS_OWN = (
    credentials.CERTIFICATE_NAME,
    devices.FILE_NAME,
    devices.LOCK_NAME,
    memory_file.FILE_NAME,
    memory_file.MARKER_NAME,
    *(record.FILE_NAME + suffix for suffix in ("", "-wal", "-shm", "-journal")),
)


def enrol(config: LookoutConfig, kind: DeviceKind, name: str, output: Path | None) -> None:
    """Write the key to `output`, or print it. Raises `ValueError`, `InputError` or `OSError`."""
    # The server would write over a key under one of its own names, though it has not used it yet.
    own = {os.path.realpath(config.state_dir / each) for each in _SERVERS_OWN}
    if output and os.path.realpath(output) in own:
        raise ValueError(f"{output} is one of the server's own files; choose another name")
    is_written = False
    try:
        with DeviceList(config.state_dir).adding(kind, name) as added:
            if kind in (DeviceKind.PHONE, DeviceKind.SUPERVISOR):
                text = credentials.link_for(config.url, name, added[name]) + "\n"
            else:
                text = credentials.format_credentials(
                    credentials.credentials_for(config, name, added[name])
                )
            if output:
                create_secret(output, text)
                is_written = output.is_file()
            else:
                sys.stdout.write(text)
                sys.stdout.flush()
    except BaseException:
        if output and is_written:
            output.unlink(missing_ok=True)
        raise


def revoke_key(config: LookoutConfig, name: str) -> None:
    """Refuse a key from now on, and record that here, since the server may not be running.

    Raises `ValueError`. A record that cannot be written is logged, and keeps no key valid.
    """
    keys = DeviceList(config.state_dir)
    was_revoked = name in keys.devices and keys.devices[name].revoked
    keys.revoke(name)
    if was_revoked:
        return
    entry = Entry(Clock().wall_ms(), name, Event.REVOKED, detail=keys.devices[name].kind)
    with closing(Recorder(config.state_dir, config.keep_ms)) as recorder:
        recorder.add(entry)
