"""Asking each module of a map whether it is as the map says, and a controller could drive it."""

from collections.abc import Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, field

from fumikiri.modbus.client import Client
from fumikiri.modbus.connection import Connection
from fumikiri.modbus.encoding import show_value
from fumikiri.modbus.faults import ModuleError
from fumikiri.modbus.ownership import owner_of
from fumikiri.modbus.points import IoMap, Module, Point
from fumikiri.modbus.probe_outputs import look_at_watchdog, write_safe_values
from fumikiri.modbus.probe_reads import HasteError, ReadTrials, followed_by
from fumikiri.modbus.timing import Pace, Timing
from fumikiri.modbus.watchdog import show_time
from fumikiri.program.datatypes import Value


@dataclass
class Finding:
    """What one module said."""

    module: Module
    points: tuple[Point, ...]
    owner: str | None
    writing_untried: bool
    values: Mapping[str, Value] = field(default_factory=dict)
    took_ms: float = 0.0
    pace: Pace = field(default_factory=Pace)
    problems: list[str] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    def lines(self) -> list[str]:
        """The finding as it is printed."""
        module = self.module
        details = [*self.problems, *self.notes]
        details.append(f"watchdog, as the map has it: {module.watchdog.describe()}")
        if self.owner:
            details.append(f"owned by {self.owner}")
        details += [
            f"{point.name} = {show_value(self.values[point.name])}  ({point.terminal})"
            for point in self.points
            if point.name in self.values
        ]
        details += [f"not confirmed: {doubt}" for doubt in module.unconfirmed]
        heading = f"{module.name} ({module.model or 'no profile'}) at {module.location}"
        return [f"{heading}: {self._verdict()}", *(f"  {detail}" for detail in details)]

    def _verdict(self) -> str:
        if self.problems:
            return "FAILED"
        if self.writing_untried:
            return f"ok to read, in {self.took_ms:.1f} ms; writing is not tried without --write"
        return f"ok, read in {self.took_ms:.1f} ms"


def probe_modules(io_map: IoMap, *, write: bool = False) -> list[Finding]:
    """Read every mapped point, outputs included, from all hosts at once.

    With `write`, first set up each watchdog and give each output its safe value.
    """
    groups = io_map.by_endpoint()
    with ThreadPoolExecutor(max(1, len(groups))) as pool:
        found = pool.map(lambda group: _probe_endpoint(io_map, group, write=write), groups)
        return [finding for findings in found for finding in findings]


def _probe_endpoint(io_map: IoMap, modules: Sequence[Module], *, write: bool) -> list[Finding]:
    units = [module.unit for module in modules]
    with Connection(modules[0].framing) as connection:
        findings = [_probe(io_map, module, connection, units, write=write) for module in modules]
    _judge_speed(io_map, findings)
    return findings


def _probe(
    io_map: IoMap, module: Module, connection: Connection, units: Sequence[int], *, write: bool
) -> Finding:
    inputs, outputs = io_map.inputs_on(module.name), io_map.outputs_on(module.name)
    finding = Finding(module, inputs + outputs, owner_of(module), bool(outputs) and not write)
    client, trials = Client(connection, module), ReadTrials(connection, module, inputs, outputs)
    if outputs and write:  # First, because a watchdog that has run out may refuse all reads.
        try:
            finding.notes += write_safe_values(client, outputs)
        except ModuleError as error:
            finding.problems.append(str(error))
    try:
        readout = trials.read()
    except ModuleError as error:
        setting = None if isinstance(error, HasteError) else trials.setting_that_works(units)
        advice = f"A module there does answer with `{setting}`"
        finding.problems.append(followed_by(error, advice) if setting else str(error))
        return finding
    finding.took_ms, finding.pace = readout.took_ms, readout.pace
    values, invalid = readout.reading
    finding.values = {name: value for name, value in values.items() if name not in invalid}
    finding.problems += [f"{name} is invalid: {cause}" for name, cause in invalid.items()]
    finding.notes += readout.notes
    try:
        finding.notes += look_at_watchdog(client) if outputs else []
    except ModuleError as error:
        finding.problems.append(str(error))
    return finding


def _judge_speed(io_map: IoMap, findings: Sequence[Finding]) -> None:
    """Each request may be in time, and yet all of them together too slow."""
    modules = [finding.module for finding in findings]
    allowed = Timing(io_map, modules)
    found = Timing(io_map, modules, {each.module.name: each.pace for each in findings})
    for finding in findings:
        module = finding.module
        if found.reading_ms > allowed.greatest_age_ms(0):
            finding.problems.append(
                f"a controller would need {show_time(found.reading_ms)} for each reading at this "
                "host and port, and would count the inputs as out of date: allow a longer `timeout`"
            )
        time_ms, unfed_ms = module.watchdog.time_ms, round(found.unfed_ms(module))
        if io_map.outputs_on(module.name) and time_ms is not None and unfed_ms >= time_ms:
            finding.problems.append(
                f"answers are so slow that its writes could be {show_time(unfed_ms)} apart, "
                "which would starve its watchdog: lengthen `watchdog`"
            )
