"""Loading a controller file, and checking it against the program that it names."""

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path

from fumikiri.controller.alarms import Alarm
from fumikiri.controller.checking import Checker
from fumikiri.controller.codes import ControllerCode
from fumikiri.controller.conditions import parse_condition
from fumikiri.controller.exchange import LinkSetup
from fumikiri.controller.link_config import check_link
from fumikiri.controller.logic import Logic
from fumikiri.controller.params import check_params
from fumikiri.controller.programs import program_path, scan_period_ms
from fumikiri.controller.relays import with_relays
from fumikiri.controller.settings import MAX_SCAN_MS, ControllerFile
from fumikiri.controller.values import find_slot
from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import compile_program
from fumikiri.engine.layout import Layout, lay_out
from fumikiri.files import paths
from fumikiri.files.diagnostics import Diagnostics, InputError, did_you_mean
from fumikiri.files.models import Document, load_document
from fumikiri.files.quantities import format_duration
from fumikiri.ladder.loader import load_program
from fumikiri.program.datatypes import Value
from fumikiri.program.model import Section, Unit, UnitKind

RETAINED_FILE = "retained.dat"
RECORDING_FILE = "recording.db"

LoadLogic = Callable[[Path, Diagnostics], Unit]
"""Does as `load_program`. The editor gives its draft this way, in place of the files on disk."""


@dataclass(frozen=True)
class ControllerConfig:
    """A checked controller file. `params` holds only those that the file sets."""

    document: Document[ControllerFile]
    program: Unit
    layout: Layout
    params: dict[str, Value]
    io_path: Path | None
    link: LinkSetup | None
    alarms: tuple[Alarm, ...]
    guard: tuple[str, ...]
    scan_ms: int

    @property
    def path(self) -> Path:
        """The controller file."""
        return self.document.path

    @property
    def settings(self) -> ControllerFile:
        """The file as it was written."""
        return self.document.value

    @property
    def name(self) -> str:
        """The controller's name."""
        return self.settings.controller

    @property
    def state_dir(self) -> Path:
        """The folder for everything that the controller writes."""
        return state_dir_of(self.document)

    @property
    def retained_path(self) -> Path:
        """The file of retained values."""
        return self.state_dir / RETAINED_FILE

    @property
    def recording_path(self) -> Path:
        """The recording."""
        return self.state_dir / RECORDING_FILE

    def pins(self, section: Section) -> list[str]:
        """The whole variables of one section. In a configuration, some are `Instance.Name`."""
        return [
            instance.prefix + variable.name
            for instance in self.layout.instances
            if instance.unit.kind is UnitKind.PROGRAM
            for variable in instance.unit.section(section)
        ]

    def logic(
        self, backend: Backend | None = None, *, watch_flow: bool = False, track_idle: bool = False
    ) -> Logic:
        """Compile the program."""
        compiled = compile_program(
            self.program,
            backend or self.settings.engine,
            watch_flow=watch_flow,
            track_idle=track_idle,
        )
        return Logic(compiled, self.params, self.alarms, self.guard)


def load_controller(
    path: Path, problems: Diagnostics | None = None, load_logic: LoadLogic = load_program
) -> ControllerConfig:
    """Read a controller file, its program and its keys. Raises `InputError` with every problem."""
    problems = Diagnostics() if problems is None else problems
    errors_before = problems.error_count
    document = load_document(path, ControllerFile, problems)
    settings, checker = document.value, Checker(document, problems)
    settings.opcua.check(
        document.at("opcua", "listen"), document.at("opcua", "anonymous"), problems
    )
    io_path = checker.existing_file(settings.io, "io") if settings.io else None
    program = _load_logic(checker, load_logic)
    layout, scan_ms = lay_out(program), _check_scan(checker, program)
    config = ControllerConfig(
        document,
        program,
        layout,
        check_params(checker, layout),
        io_path,
        check_link(checker, layout, scan_ms),
        tuple(_check_alarms(checker, layout)),
        tuple(_check_guard(checker, layout)),
        scan_ms,
    )
    _check_shadow(checker, layout)
    if problems.error_count > errors_before:
        raise InputError(problems)
    return config


def state_dir_of(document: Document[ControllerFile]) -> Path:
    """A controller's state folder. It needs no program, so it is known even when that is broken."""
    settings = document.value
    return paths.resolve(settings.state or f"var/{settings.controller}", document.path)


def _load_logic(checker: Checker, load: LoadLogic) -> Unit:
    settings, problems = checker.settings, checker.problems
    try:
        path = program_path(checker.document, settings.logic, "logic")
    except InputError as error:
        problems.extend(error.diagnostics)
        raise InputError(problems) from None
    program = load(path, problems)
    if program.kind is not UnitKind.PROGRAM:
        wanted = "a PROGRAM" if program.is_text else "a file that starts with 'program:'"
        message = f"'{settings.logic}' is not a program; name {wanted}"
        checker.error(ControllerCode.NOT_A_PROGRAM, message, "logic")
        raise InputError(problems)
    taken = {variable.name.casefold() for variable in program.variables}
    relays = []
    for index, name in enumerate(settings.shadow.relays if settings.shadow else ()):
        if name.casefold() in taken or not name.isidentifier() or name.startswith("_"):
            message = f"'{name}' cannot name a new input; choose a name that the program lacks"
            checker.error(ControllerCode.NAMED_TWICE, message, "shadow", "relays", index)
        else:
            relays.append(name)
        taken.add(name.casefold())
    return with_relays(program, relays)


def _check_scan(checker: Checker, program: Unit) -> int:
    scan_ms = scan_period_ms(program, checker.document, checker.settings.scan, checker.problems)
    if scan_ms > MAX_SCAN_MS:
        message = (
            f"the task's INTERVAL of {format_duration(scan_ms)} is too long for a scan period; "
            f"use {format_duration(MAX_SCAN_MS)} or less, or set `scan` here"
        )
        checker.error(ControllerCode.BAD_INTERVAL, message, "logic")
    return scan_ms


def _check_alarms(checker: Checker, layout: Layout) -> Iterator[Alarm]:
    names: set[str] = set()
    for index, alarm in enumerate(checker.settings.alarms):
        if alarm.name.casefold() in names:
            message = f"there is already an alarm named '{alarm.name}'"
            checker.error(ControllerCode.NAMED_TWICE, message, "alarms", index, "name")
        names.add(alarm.name.casefold())
        show = None
        with checker.reporting(ControllerCode.BAD_CONDITION, "alarms", index, "show"):
            show = None if alarm.show is None else find_slot(layout, alarm.show)
        with checker.reporting(ControllerCode.BAD_CONDITION, "alarms", index, "when"):
            condition, text = parse_condition(alarm.when, layout), alarm.text or alarm.name
            yield Alarm(alarm.name, condition, alarm.delay, text, alarm.severity, show)


def _check_guard(checker: Checker, layout: Layout) -> Iterator[str]:
    outputs = [slot.name for slot in layout.slots if slot.section is Section.OUTPUT]
    for index, name in enumerate(checker.settings.reload.guard):
        slots = [slot for slot in layout.under(name) if slot.section is Section.OUTPUT]
        if not slots:
            message = f"the program has no output named '{name}'; {did_you_mean(name, outputs)}"
            checker.error(ControllerCode.BAD_GUARD, message, "reload", "guard", index)
        yield from (slot.name for slot in slots)


def _check_shadow(checker: Checker, layout: Layout) -> None:
    if checker.settings.shadow:
        for location, text in checker.settings.shadow.conditions().items():
            with checker.reporting(ControllerCode.BAD_CONDITION, "shadow", *location):
                parse_condition(text, layout)
