"""A place on the line that replaces a phone's own position, for a trial away from the line."""

from fumikiri.files.diagnostics import did_you_mean
from fumikiri.files.quantities import parse_distance_m
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.server.devices import DeviceKind, DeviceList


def parse_stand_in(text: str, config: LookoutConfig) -> tuple[str, float]:
    """Read `PHONE=PLACE` as a name and a place along the line. Raises `ValueError`."""
    name, _, place = (part.strip() for part in text.partition("="))
    if not place:
        raise ValueError(f"'{text}' is not a phone and its place, like 'Gang 1=5 km'")
    devices = DeviceList(config.state_dir).devices
    phones = [each for each, device in devices.items() if device.kind is DeviceKind.PHONE]
    if name not in phones:
        raise ValueError(f"there is no phone '{name}' {did_you_mean(name, phones)}".strip())
    at_m, line = parse_distance_m(place), config.territory.line
    if not min(line.from_m, line.to_m) <= at_m <= max(line.from_m, line.to_m):
        raise ValueError(f"{place} is not on the line")
    return name, config.territory.along_m(at_m)
