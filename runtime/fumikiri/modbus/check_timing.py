"""No `timeout`, `pause` or `poll` starves a watchdog, or lets inputs grow too old.

Beside  relays: {host: gateway, unit: 1, watchdog: 1 s}
passes:  meter: {host: gateway, unit: 2, timeout: 500 ms}
fails:   meter: {host: gateway, unit: 2, timeout: 2 s}     one lost reply drops the relays
"""

from collections.abc import Sequence

from fumikiri.files.diagnostics import Diagnostics
from fumikiri.modbus.codes import ModbusCode
from fumikiri.modbus.points import IoMap, Module
from fumikiri.modbus.timing import STOP_MS, Timing
from fumikiri.modbus.watchdog import show_time


def check_timing(io_map: IoMap, problems: Diagnostics) -> None:
    """What cannot work is an error. What needs a fault to go wrong is mostly a warning."""
    for modules in io_map.by_endpoint():
        timing = Timing(io_map, modules)
        for module in modules:
            if io_map.outputs_on(module.name):
                _check_feeding(io_map, module, modules, timing, problems)
                _check_stopping(module, timing, problems)
            if io_map.inputs_on(module.name):
                _check_age(io_map, module, timing, problems)


def _check_feeding(
    io_map: IoMap, module: Module, sharing: Sequence[Module], timing: Timing, problems: Diagnostics
) -> None:
    time_ms = module.watchdog.time_ms
    if time_ms is None:
        return
    unfed_ms = round(timing.unfed_ms(module))
    starves = f"starve the {show_time(time_ms)} watchdog of module '{module.name}'"
    if unfed_ms >= time_ms:
        message = f"`pause` would {starves}: its writes can be {show_time(unfed_ms)} apart"
        hint = "shorten `pause`, put the outputs at consecutive addresses, or lengthen `watchdog`"
        slowest = max(sharing, key=lambda other: other.pause_ms)
        problems.error(ModbusCode.STARVED, message, slowest.position, hint)
        return
    hint = f"set its `timeout` below {show_time(time_ms - unfed_ms)}, or lengthen `watchdog`"
    neighbours = (other for other in sharing if other is not module)
    slowest = max(neighbours, key=lambda other: other.timeout_ms, default=module)
    if slowest is not module and unfed_ms + slowest.timeout_ms >= time_ms:
        message = (
            f"module '{slowest.name}' can {starves}: one lost reply holds up their connection "
            f"for its `timeout` of {show_time(slowest.timeout_ms)}"
        )
        report = problems.warn if io_map.drop_within_ms is None else problems.error
        report(ModbusCode.STARVED, message, slowest.position, hint)
    elif module.timeout_ms > time_ms:
        message = f"one lost reply would {starves}: its `timeout` is {show_time(module.timeout_ms)}"
        problems.warn(ModbusCode.STARVED, message, module.position, hint)


def _check_stopping(module: Module, timing: Timing, problems: Diagnostics) -> None:
    if module.pause_ms and timing.writing_ms >= STOP_MS:
        message = (
            f"a stop may leave outputs of module '{module.name}' unwritten: the pauses between "
            f"writes come to {show_time(timing.writing_ms)}, and a stop has {show_time(STOP_MS)}"
        )
        hint = "shorten `pause`, or put the outputs at consecutive addresses"
        problems.warn(ModbusCode.SLOW_TO_STOP, message, module.position, hint)


def _check_age(io_map: IoMap, module: Module, timing: Timing, problems: Diagnostics) -> None:
    age_ms = round(timing.oldest_input_ms(module))
    old = f"the inputs of module '{module.name}' can be {show_time(age_ms)} old before it is lost"
    limit_ms = io_map.drop_within_ms
    if limit_ms is not None and age_ms > limit_ms:
        message = f"{old}, and `drop_within` is {show_time(limit_ms)}"
        hint = "shorten `poll`, or `timeout` and `pause` on each module at this host and port"
        problems.warn(ModbusCode.OLD_INPUTS, message, module.position, hint)
    elif timing.reading_ms > timing.patience_ms:
        message = f"{old}: the pauses in one reading come to {show_time(timing.reading_ms)}"
        hint = "shorten `pause` or read fewer addresses; a longer `timeout` accepts the delay"
        problems.warn(ModbusCode.OLD_INPUTS, message, module.position, hint)
