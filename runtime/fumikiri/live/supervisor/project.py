"""A controller file with its logic and its I/O map, checked against each other."""

from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from fumikiri.controller.config import ControllerConfig, LoadLogic, load_controller
from fumikiri.controller.settings import ControllerFile
from fumikiri.engine.compiler import logic_hash
from fumikiri.files.diagnostics import Diagnostics, InputError
from fumikiri.files.models import load_document
from fumikiri.ladder.loader import load_program
from fumikiri.live.process.codes import LiveCode
from fumikiri.live.supervisor.application import application_hash, other_settings
from fumikiri.modbus.binding import bind_io_map
from fumikiri.modbus.io_map import load_io_map
from fumikiri.modbus.points import IoMap
from fumikiri.program.model import Section


@dataclass(frozen=True)
class Project:
    """Everything that a controller runs from. With no `io:`, the map has no modules."""

    config: ControllerConfig
    io_map: IoMap

    @cached_property
    def logic_hash(self) -> str:
        """What tells its logic from any other."""
        return logic_hash(self.config.program)

    @cached_property
    def application_hash(self) -> str:
        """What tells it from any project that would behave otherwise."""
        return application_hash(self.config, self.io_map)

    @cached_property
    def other_settings(self) -> dict[str, str]:
        """What tells its remaining settings from others, by their keys."""
        return other_settings(self.config)

    @property
    def is_shadow(self) -> bool:
        """Whether it only watches an existing installation, and drives nothing."""
        return self.config.settings.shadow is not None


def load_project(
    path: Path, problems: Diagnostics | None = None, load_logic: LoadLogic = load_program
) -> Project:
    """Read and check a controller file and all that it names. Raises `InputError`."""
    problems = Diagnostics() if problems is None else problems
    try:
        config = load_controller(path, problems, load_logic)
    except InputError:
        _check_map_alone(path, problems)
        raise InputError(problems) from None
    if config.io_path is None:
        _warn_if_unwired(config, problems)
        return Project(config, IoMap(path, {}, (), (), (), {}, None))
    io_map = load_io_map(config.io_path, problems)
    if config.settings.shadow:
        unwired = dict.fromkeys(config.pins(Section.OUTPUT), config.document.key_at("shadow"))
        io_map = replace(io_map, unwired={**unwired, **io_map.unwired})
    return Project(config, bind_io_map(io_map, config.layout, problems, supplied=_linked(config)))


def _check_map_alone(path: Path, problems: Diagnostics) -> None:
    """A broken program must not hide what is wrong in the map."""
    with suppress(InputError):
        document = load_document(path, ControllerFile, problems)
        if document.value.io:
            load_io_map(document.resolve(document.value.io, "io"), problems)


def _linked(config: ControllerConfig) -> set[str]:
    """The structures that travel over the link, and so need no wire."""
    peers = config.link.peers if config.link else ()
    return {name for peer in peers for name in (peer.into, peer.send)}


def _warn_if_unwired(config: ControllerConfig, problems: Diagnostics) -> None:
    linked = {name.casefold() for name in _linked(config)}
    pins = (*config.pins(Section.INPUT), *config.pins(Section.OUTPUT))
    if any(name.casefold() not in linked for name in pins):
        problems.warn(
            LiveCode.NO_IO_MAP,
            "there is no I/O map, so the inputs never change and the outputs drive nothing",
            config.document.key_at("logic"),
            "name one with 'io:'",
        )
