"""Correcting a project's copy of a shipped profile that was made before watchdogs were read back.

`fumikiri init` copies the profiles, and a copy hides the shipped file. Taken as it stands, an
early copy stops a WAGO's watchdog and never starts it, and wears out an ET-7000's EEPROM.
"""

from pathlib import Path

from fumikiri.files.diagnostics import Diagnostics, Position
from fumikiri.modbus.codes import ModbusCode
from fumikiri.modbus.profiles import Profile, load_profile, shipped_profiles
from fumikiri.modbus.watchdog_file import WatchdogEntry

_LATER_KEYS = frozenset(("stored", "settings", "trigger", "running", "read_back"))


def bring_up_to_date(profile: Profile, path: Path, at: Position, problems: Diagnostics) -> Profile:
    """The profile, with what the shipped one now says of its watchdog, if it is such a copy."""
    own, original = profile.watchdog, shipped_profiles().get(path.stem.casefold())
    if own is None or original is None or own.model_fields_set & _LATER_KEYS:
        return profile
    shipped = load_profile(original)
    known = shipped.watchdog
    if shipped.profile != profile.profile or not (known and known.model_fields_set & _LATER_KEYS):
        return profile
    early = (
        f"'{path.name}' is an early copy of a shipped profile, whose watchdog has been corrected"
    )
    hint = f"delete the copy, or take `watchdog` from builtin:io_maps/profiles/{original.name}"
    if not _has_the_same_writes(own, known):
        message = f"{early}. Its writes were edited, so it is used as it stands"
        problems.warn(ModbusCode.OUTDATED_PROFILE, message, at, hint)
        return profile
    problems.warn(ModbusCode.OUTDATED_PROFILE, f"{early}. The correction is used", at, hint)
    later = {key: getattr(known, key) for key in (*_LATER_KEYS, "start")}
    return profile.model_copy(update={"watchdog": own.model_copy(update=later)})


def _has_the_same_writes(own: WatchdogEntry, known: WatchdogEntry) -> bool:
    settings = [(setting.only_place(), setting.value) for setting in known.settings]
    starts = ((step.only_place(), step.value) for step in own.start)
    return own.reset == known.reset and all(start in settings for start in starts)
