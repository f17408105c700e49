"""Finding out whether a controller could drive a module's outputs."""

from collections.abc import Sequence

from fumikiri.modbus.client import Client
from fumikiri.modbus.faults import BusyError, RefusedError
from fumikiri.modbus.ownership import own
from fumikiri.modbus.points import Point, Writes
from fumikiri.modbus.tables import Table
from fumikiri.modbus.watchdog import Step, Watchdog, show_time
from fumikiri.modbus.writer import OutputWriter

_FUNCTIONS = {
    (Table.COIL, Writes.SINGLE): 5,
    (Table.HOLDING_REGISTER, Writes.SINGLE): 6,
    (Table.COIL, Writes.MULTIPLE): 15,
    (Table.HOLDING_REGISTER, Writes.MULTIPLE): 16,
}


def look_at_watchdog(client: Client) -> list[str]:
    """Say what the watchdog's registers hold. Raises ModuleError if one that it needs is absent."""
    watchdog, notes = client.module.watchdog, []
    for step in (*watchdog.all_settings, watchdog.running) if watchdog.read_back else ():
        if step is None:
            continue
        try:
            with client.patiently():
                (held,) = client.read(step.table, step.address)
        except RefusedError as error:
            may_be_write_only = step == watchdog.time_setting and not watchdog.stored
            if isinstance(error, BusyError) or not (step.optional or may_be_write_only):
                raise error.prefixed("cannot read its watchdog (is `model` right?): ") from error
            notes.append(f"its watchdog's {step.table.span(step.address)} cannot be read back")
        else:
            notes.append(_describe(watchdog, step, held))
    return notes


def write_safe_values(client: Client, outputs: Sequence[Point]) -> list[str]:
    """Do what a controller does first, and say what that showed. Raises ModuleError."""
    with own([client.module]), client.patiently():
        writer = OutputWriter(client, outputs)
        writer.watchdog.ensure_running()
        writer.write_safe()
    return [
        f"it lacks function {_FUNCTIONS[table, way.other]}, so a controller uses function "
        f"{_FUNCTIONS[table, way]}, as `writes: {way}` would"
        for table, way in client.learnt_writes.items()
    ]


def _describe(watchdog: Watchdog, step: Step, held: int) -> str:
    if step == watchdog.running:
        return f"its watchdog is {'running' if held == step.value else 'not running'}"
    to_do = "" if held == step.value else ", which a controller will change"
    if step == watchdog.time_setting:
        return f"its watchdog is set to {show_time(held * watchdog.step_ms)}{to_do}"
    return f"its watchdog's {step.table.span(step.address)} holds {held}{to_do}"
