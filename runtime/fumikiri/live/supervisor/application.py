"""The application hash: one digest of all that decides how a controller behaves."""

import hashlib
import json
from dataclasses import fields, is_dataclass

from fumikiri.controller.config import ControllerConfig
from fumikiri.engine.compiler import logic_hash
from fumikiri.files.diagnostics import Position
from fumikiri.modbus.points import IoMap

_DIGITS = 16
_OTHER_KEYS = {"controller", "engine", "state", "opcua", "recorder", "metrics"}


def application_hash(config: ControllerConfig, io_map: IoMap) -> str:
    """It is of what the files mean. Outside the logic, their layout and comments do not count."""
    settings = config.settings
    peers = settings.link.peers if settings.link else {}
    parts = {
        "logic": logic_hash(config.program),
        "params": config.params,
        "scan": config.scan_ms,
        "alarms": [alarm.model_dump(mode="json", exclude_none=True) for alarm in settings.alarms],
        "guard": sorted(config.guard),
        "io": wiring_of(io_map),
        "link": config.link,
        "peers": {name: [peer.endpoint, peer.second_endpoint] for name, peer in peers.items()},
        "shadow": settings.shadow and settings.shadow.model_dump(mode="json"),
    }
    return _digest(parts)


def other_settings(config: ControllerConfig) -> dict[str, str]:
    """A digest of each key of the controller file that the application hash leaves out."""
    written = config.settings.model_dump(mode="json", include=_OTHER_KEYS)
    return {key: _digest(value) for key, value in written.items()}


def wiring_of(io_map: IoMap) -> list[str]:
    """What the driver acts on, without where and in what order the file says it."""
    wired = (*io_map.modules.values(), *io_map.inputs, *io_map.outputs, *io_map.statuses)
    return sorted(map(_text_of, wired))


def _digest(value: object) -> str:
    return hashlib.sha256(_text_of(value).encode()).hexdigest()[:_DIGITS]


def _text_of(value: object) -> str:
    return json.dumps(value, sort_keys=True, default=_plain)


def _plain(value: object) -> object:
    if isinstance(value, Position):
        return None
    if is_dataclass(value):
        names = (each.name for each in fields(value) if each.name != "doc")
        return {name: _whole(getattr(value, name)) for name in names}
    if isinstance(value, frozenset | set):
        return sorted(map(_text_of, value))
    if isinstance(value, bytes):
        return value.hex()
    raise TypeError(f"no digest for {type(value).__name__}")


def _whole(value: object) -> object:
    """A safe value of 0 is the same wiring for an INT as for a REAL."""
    return int(value) if isinstance(value, bool | float) and float(value).is_integer() else value
