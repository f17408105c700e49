"""Module profiles: what is known of one model, as data in `io_maps/profiles/`."""

from pathlib import Path
from typing import Annotated, Self

from pydantic import Field, model_validator

from fumikiri.files import paths
from fumikiri.files.diagnostics import Diagnostics
from fumikiri.files.models import load_document
from fumikiri.modbus.codes import ModbusCode
from fumikiri.modbus.fields import Addressed, Habits, Port, Unit, at_most, between
from fumikiri.modbus.points import Channel, Framing
from fumikiri.modbus.tables import LAST_ADDRESS
from fumikiri.modbus.watchdog_file import WatchdogSetting, settle_watchdog

MODBUS_PORT = 502
_PROFILES = "io_maps/profiles"
_MOST_CHANNELS = 2048
_MOST_GROUPS = 64


class ChannelGroup(Addressed):
    """Channels at consecutive addresses, named by the group's key and a number."""

    count: Annotated[int, between(1, _MOST_CHANNELS, "a group's `count`")] | None = Field(
        None, description="Left out, the key names a single channel."
    )
    first: int = Field(0, ge=0, description="The number printed beside the first terminal.")

    @model_validator(mode="after")
    def _fits_its_table(self) -> Self:
        if self.only_place()[1] + (self.count or 1) - 1 > LAST_ADDRESS:
            raise ValueError(f"these channels run past address {LAST_ADDRESS}")
        return self

    def channels(self, key: str) -> list[Channel]:
        """Each channel in the group."""
        table, address = self.only_place()
        if self.count is None:
            return [Channel(key, table, address)]
        return [Channel(f"{key}{self.first + n}", table, address + n) for n in range(self.count)]


class Profile(Habits):
    """One model of I/O module."""

    profile: str = Field(description="The maker and the model, as people know them.")
    port: Port = Field(MODBUS_PORT, description="The TCP port that it comes set to.")
    unit: Unit = Field(1, description="The unit id that it comes set to.")
    framing: Framing = Field(Framing.TCP, description="The framing that it comes set to.")
    channels: Annotated[
        dict[str, ChannelGroup],
        at_most(_MOST_GROUPS, "groups of channels", "join neighbours with `count`"),
    ] = Field({}, description="Its terminals.")
    watchdog: WatchdogSetting | None = Field(None, description="How it drops its outputs.")
    unconfirmed: tuple[str, ...] = Field((), description="What no manual or test has confirmed.")

    def all_channels(self) -> tuple[Channel, ...]:
        """Every channel, in the file's order."""
        return tuple(each for key, group in self.channels.items() for each in group.channels(key))


def load_profile(path: Path, problems: Diagnostics | None = None) -> Profile:
    """Read and check a profile, or raise InputError."""
    problems = Diagnostics() if problems is None else problems
    document = load_document(path, Profile, problems)
    try:
        settle_watchdog(document.value.watchdog, None)
    except ValueError as error:
        message, _, hint = str(error).partition("; ")
        position = document.key_at("watchdog")
        raise problems.fatal(ModbusCode.BAD_WATCHDOG, message, position, hint) from error
    names: set[str] = set()
    for channel in document.value.all_channels():
        if channel.name.casefold() in names:
            message = f"two channels are named '{channel.name}'"
            raise problems.fatal(ModbusCode.NAMED_TWICE, message, document.key_at("channels"))
        names.add(channel.name.casefold())
    return document.value


def profiles_for(map_path: Path) -> dict[str, Path]:
    """The profiles that a map can name, by model. Those nearer to the map hide the others."""
    beside = map_path.absolute().parent
    folders = [beside / "profiles", *(folder / _PROFILES for folder in (beside, *beside.parents))]
    return _profiles_in([*folders, paths.shipped(_PROFILES)])


def shipped_profiles() -> dict[str, Path]:
    """The profiles that come with Fumikiri, by model."""
    return _profiles_in([paths.shipped(_PROFILES)])


def _profiles_in(folders: list[Path]) -> dict[str, Path]:
    found: dict[str, Path] = {}
    for folder in folders:
        for path in sorted(folder.glob("*.y*ml")):
            found.setdefault(path.stem.casefold(), path)
    return found
