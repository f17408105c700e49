"""Adding a device. It exists only once its key has been handed over, and no file is replaced."""

import os
import sys
from pathlib import Path

from fumikiri.files.writing import create_secret
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.server import memory_file, record
from fumikiri.lookout.wire import credentials, devices
from fumikiri.lookout.wire.devices import DeviceKind, DeviceList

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
