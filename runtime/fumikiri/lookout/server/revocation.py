"""Revoking a device's key. The command records it, since the server may not be running."""

from contextlib import closing

from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.server.clock import Clock
from fumikiri.lookout.server.record import Entry, Event, Recorder
from fumikiri.lookout.wire.devices import DeviceList


def revoke_key(config: LookoutConfig, name: str) -> None:
    """Raises `ValueError`. A record that cannot be written is logged, and keeps no key valid."""
    devices = DeviceList(config.state_dir)
    was_revoked = name in devices.devices and devices.devices[name].revoked
    devices.revoke(name)
    if was_revoked:
        return
    entry = Entry(Clock().wall_ms(), name, Event.REVOKED, detail=devices.devices[name].kind)
    with closing(Recorder(config.state_dir, config.keep_ms)) as recorder:
        recorder.add(entry)
