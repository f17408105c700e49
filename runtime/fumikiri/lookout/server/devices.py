"""The devices that the server knows, each with a key of its own."""

import fcntl
import re
import secrets
from collections.abc import Iterator, Mapping
from contextlib import contextmanager
from enum import StrEnum
from pathlib import Path
from typing import Literal

from pydantic import BaseModel, ValidationError

from fumikiri.files.diagnostics import InputError, Position, did_you_mean
from fumikiri.files.formats import DataFormat, NewerFormatError
from fumikiri.files.text import MEGABYTE, read_bytes
from fumikiri.files.writing import write_result
from fumikiri.link.keys import KEY_BYTES
from fumikiri.lookout.codes import LookoutCode

DEVICES_FORMAT = DataFormat("lookout-devices", 1)
FILE_NAME = "devices.json"
LOCK_NAME = "devices.lock"
MAX_DEVICES = 10_000

_NAME = re.compile(r"\w[\w .-]{0,63}(?<! )")


class DeviceKind(StrEnum):
    """What a device may do."""

    TRAIN = "train"
    FEED = "feed"
    PHONE = "phone"
    SUPERVISOR = "supervisor"


class Device(BaseModel, frozen=True):
    """A device. A revoked one is kept, so that it can be told why it is refused."""

    kind: DeviceKind
    key: str
    revoked: bool = False


class _Stored(BaseModel):
    version: Literal[1]
    devices: dict[str, Device]


class DeviceList:
    """The file of keys in a state folder. Commands change it while the server runs."""

    def __init__(self, state_dir: Path) -> None:
        self._path = state_dir / FILE_NAME
        self._read_at: tuple[int, int] | None = None
        self.devices: dict[str, Device] = {}
        self.refresh()

    def refresh(self) -> None:
        """Read the file again if it has changed. Raises `InputError`, and keeps what it had."""
        if not self._path.exists():
            self.devices, self._read_at = {}, None
            return
        status = self._path.stat()
        if (status.st_ino, status.st_mtime_ns) == self._read_at:
            return
        try:
            text = DEVICES_FORMAT.checked(read_bytes(self._path, 8 * MEGABYTE))
            stored = _Stored.model_validate_json(text)
        except NewerFormatError as error:
            message = f"this list of devices cannot be read: {error}"
            raise self._unusable(message, "run the release that wrote it") from None
        except ValidationError:
            hint = "restore it from a backup, or remove it and add the devices again"
            raise self._unusable("this list of devices is damaged", hint) from None
        self.devices, self._read_at = stored.devices, (status.st_ino, status.st_mtime_ns)

    def admits(self, name: str, key: str | None) -> bool:
        """Whether a device has a valid key, and it is that one if one is given."""
        device = self.devices.get(name)
        return device is not None and not device.revoked and key in (None, device.key)

    def add(self, kind: DeviceKind, *names: str) -> None:
        """Give each name a new key. Raises `ValueError`, and then adds none."""
        with self.adding(kind, *names):
            pass

    @contextmanager
    def adding(self, kind: DeviceKind, *names: str) -> Iterator[Mapping[str, Device]]:
        """As `add`, but the block sees the keys first, and none is added if it raises."""
        with self._changing() as devices:
            for name in names:
                if not _NAME.fullmatch(name):
                    raise ValueError("a name is up to 64 letters, digits, spaces, dots and dashes")
                if name in devices and not devices[name].revoked:
                    raise ValueError(f"there is already a device '{name}'; revoke it first")
                devices[name] = Device(kind=kind, key=secrets.token_hex(KEY_BYTES))
            if len(devices) > MAX_DEVICES:
                raise ValueError(f"a server has at most {MAX_DEVICES:,} devices")
            yield devices

    def revoke(self, name: str) -> None:
        """Refuse a device's key from now on. Raises `ValueError`."""
        with self._changing() as devices:
            if name not in devices:
                raise ValueError(
                    f"there is no device '{name}' {did_you_mean(name, devices)}".strip()
                )
            devices[name] = devices[name].model_copy(update={"revoked": True})

    def _unusable(self, message: str, hint: str) -> InputError:
        return InputError.of(LookoutCode.BAD_STATE, message, Position(self._path), hint)

    @contextmanager
    def _changing(self) -> Iterator[dict[str, Device]]:
        self._path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        with self._path.with_name(LOCK_NAME).open("w") as lock:
            fcntl.flock(lock, fcntl.LOCK_EX)
            self.refresh()
            devices = dict(self.devices)
            yield devices
            text = _Stored(version=1, devices=devices).model_dump_json(indent=1)
            write_result(self._path, text + "\n", private=True)
            self.devices = devices
