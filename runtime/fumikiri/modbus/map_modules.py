"""Turning a map's `modules` into modules, with the help of their profiles."""

from pathlib import Path

from fumikiri.files import paths
from fumikiri.files.diagnostics import Diagnostics, InputError, did_you_mean
from fumikiri.files.models import Document
from fumikiri.modbus.codes import ModbusCode
from fumikiri.modbus.map_file import IoMapFile
from fumikiri.modbus.outdated import bring_up_to_date
from fumikiri.modbus.points import Module, TransactionIds, Writes
from fumikiri.modbus.profiles import Profile, load_profile, profiles_for
from fumikiri.modbus.watchdog import Kind
from fumikiri.modbus.watchdog_file import settle_watchdog


def read_modules(document: Document[IoMapFile], problems: Diagnostics) -> dict[str, Module]:
    """The modules that are sound. The others' problems are noted."""
    modules: dict[str, Module] = {}
    for name in document.value.modules:
        try:
            module = _read_module(document, name, problems)
        except InputError as error:
            problems.extend(error.diagnostics)
        else:
            for other in modules.values():
                _check_clash(module, other, problems)
            modules[name] = module
    return modules


def _read_module(document: Document[IoMapFile], name: str, problems: Diagnostics) -> Module:
    entry = document.value.modules[name]
    if entry.model is None:
        profile = Profile.model_validate({"profile": "Any Modbus device"})
    else:
        path, named_at = (
            _find_profile(document, name, entry.model),
            document.at("modules", name, "model"),
        )
        profile = bring_up_to_date(load_profile(path), path, named_at, problems)
    try:
        watchdog = settle_watchdog(profile.watchdog, entry.watchdog)
    except ValueError as error:
        message, _, hint = str(error).partition("; ")
        position = document.at("modules", name, "watchdog")
        raise InputError.of(ModbusCode.BAD_WATCHDOG, message, position, hint) from error
    writes = entry.writes or profile.writes
    if writes is Writes.MULTIPLE and watchdog.kind is Kind.TIMED_COILS:
        message = "timed relays are written with function 5, which `writes: multiple` rules out"
        position = document.at("modules", name, "writes")
        raise InputError.of(ModbusCode.BAD_OPTION, message, position, "use `writes: single`")
    return Module(
        name=name,
        host=entry.host,
        port=entry.port or profile.port,
        unit=profile.unit if entry.unit is None else entry.unit,
        framing=entry.framing or profile.framing,
        timeout_ms=entry.timeout,
        poll_ms=entry.poll,
        watchdog=watchdog,
        model=None if entry.model is None else profile.profile,
        channels=profile.all_channels(),
        unconfirmed=profile.unconfirmed,
        position=document.key_at("modules", name),
        retries=profile.retries if entry.retries is None else entry.retries,
        writes=writes,
        most_registers=entry.most_registers or profile.most_registers,
        pause_ms=(profile.pause if entry.pause is None else entry.pause) or 0,
        transaction_ids=entry.transaction_ids or profile.transaction_ids or TransactionIds.CHECK,
    )


def _find_profile(document: Document[IoMapFile], name: str, model: str) -> Path:
    location = ("modules", name, "model")
    wanted = model.strip().casefold()
    if wanted.endswith((".yaml", ".yml")) or wanted.startswith(paths.BUILTIN_PREFIX):
        return document.resolve(model, *location)
    known = profiles_for(document.path)
    if wanted not in known:
        hint = did_you_mean(wanted, known) or f"use {', '.join(sorted(known))}, or leave it out"
        message = f"there is no profile named '{model}'"
        raise InputError.of(ModbusCode.UNKNOWN_MODEL, message, document.at(*location), hint)
    return known[wanted]


def _check_clash(module: Module, other: Module, problems: Diagnostics) -> None:
    both = f"modules '{other.name}' and '{module.name}'"
    if module.name.casefold() == other.name.casefold():
        message = f"{both} differ only in letter case"
        problems.error(ModbusCode.NAMED_TWICE, message, module.position, "rename one")
    elif module.endpoint == other.endpoint and module.unit == other.unit:
        message = f"{both} are both {module.location}"
        hint = "give each its own address or unit id, or merge them"
        problems.error(ModbusCode.MODULE_CLASH, message, module.position, hint)
    elif module.endpoint == other.endpoint and module.framing is not other.framing:
        message = f"{both} share a connection, but not its framing"
        problems.error(ModbusCode.MODULE_CLASH, message, module.position, "give both one `framing`")
