"""Checking an I/O map against the variables of the program that it wires."""

from collections.abc import Iterable
from dataclasses import replace

from fumikiri.engine.layout import Layout
from fumikiri.engine.slots import Slot
from fumikiri.files.diagnostics import Diagnostics, InputError, Position, did_you_mean
from fumikiri.modbus.codes import ModbusCode
from fumikiri.modbus.encoding import integer_limits, number_in
from fumikiri.modbus.points import IoMap, Point, StatusInput
from fumikiri.modbus.tables import REGISTER_BITS, Format
from fumikiri.program.datatypes import BOOL, EnumType, Family, Value, storage_of
from fumikiri.program.model import Section
from fumikiri.program.names import fold

_NAMES_SHOWN = 8


def bind_io_map(
    io_map: IoMap,
    layout: Layout,
    problems: Diagnostics | None = None,
    *,
    supplied: Iterable[str] = (),
) -> IoMap:
    """The map with its names and values as the program has them, or raise InputError.

    `supplied` names the variables that the runtime serves itself, such as telegrams.
    """
    problems = Diagnostics() if problems is None else problems
    errors_before = problems.error_count
    binder = _Binder(layout, supplied, problems)
    bound = replace(
        io_map,
        inputs=tuple(binder.point(point, Section.INPUT) for point in io_map.inputs),
        outputs=tuple(binder.point(point, Section.OUTPUT) for point in io_map.outputs),
        statuses=tuple(binder.status(status) for status in io_map.statuses),
    )
    if problems.error_count > errors_before:
        raise InputError(problems)
    for name, position in io_map.unwired.items():
        binder.leave_unwired(name, position)
    binder.warn_of_unmapped(Section.INPUT, "never change", Position(io_map.path))
    binder.warn_of_unmapped(Section.OUTPUT, "drive nothing", Position(io_map.path))
    return bound


class _Binder:
    """Finds each mapped variable. What cannot be bound is reported, and returned as it was."""

    def __init__(self, layout: Layout, supplied: Iterable[str], problems: Diagnostics) -> None:
        self._problems = problems
        self._layout = layout
        self._slots = {_key(slot.name): slot for slot in layout.slots if not slot.hidden}
        self._supplied = {_key(slot.name) for name in supplied for slot in layout.under(name)}
        self._accounted_for = set(self._supplied)

    def point(self, point: Point, section: Section) -> Point:
        slot = self._slot(point, section)
        if slot is None:
            return point
        try:
            bound = _typed(replace(point, name=slot.name), slot, section)
        except ValueError as error:
            message, _, hint = str(error).partition("; ")
            self._problems.error(ModbusCode.TYPE_MISMATCH, message, point.position, hint)
            return point
        if section is Section.OUTPUT and not _carries_every_value(bound, slot):
            message = f"'{slot.name}' is {slot.type.name}, and {bound.place} cannot hold all of it"
            hint = f"a value that {bound.format} cannot hold is written as the nearest that it can"
            self._problems.warn(ModbusCode.NARROW_FORMAT, message, point.position, hint)
        elif section is Section.INPUT and not bound.format_stated and _is_wide(slot):
            message = f"'{slot.name}' is {slot.type.name}, but is read from one register only"
            hint = f"if that is meant, say `format: {bound.format}`"
            self._problems.warn(ModbusCode.NARROW_FORMAT, message, point.position, hint)
        return bound

    def status(self, status: StatusInput) -> StatusInput:
        slot = self._slot(status, Section.INPUT)
        if slot is None:
            return status
        if slot.type is not BOOL:
            message = f"'{slot.name}' is {slot.type.name}, but a module's status is BOOL"
            self._problems.error(ModbusCode.TYPE_MISMATCH, message, status.position)
        return replace(status, name=slot.name)

    def leave_unwired(self, name: str, position: Position) -> None:
        slots = self._layout.under(name)
        self._accounted_for.update(_key(slot.name) for slot in slots)
        if not slots:
            message = f"the program has no variable named '{name}'"
            hint = did_you_mean(name, (slot.name for slot in self._slots.values()))
            self._problems.warn(ModbusCode.UNKNOWN_VARIABLE, message, position, hint)

    def warn_of_unmapped(self, section: Section, effect: str, position: Position) -> None:
        names = [
            slot.name for slot in self._in(section) if _key(slot.name) not in self._accounted_for
        ]
        if names:
            more = len(names) - _NAMES_SHOWN
            listed = ", ".join(names[:_NAMES_SHOWN]) + (f" and {more} more" if more > 0 else "")
            message = f"these {section.value} are not mapped, so they {effect}: {listed}"
            hint = "if that is meant, list them under `unwired`"
            self._problems.warn(ModbusCode.UNMAPPED, message, position, hint)

    def _slot(self, wired: Point | StatusInput, section: Section) -> Slot | None:
        key = _key(wired.name)
        slot = self._slots.get(key)
        if slot is None:
            self._report_unknown(wired, section)
        elif slot.section is not section:
            message = f"'{slot.name}' is not one of the program's {section.value}"
            hint = f"it is declared under `{slot.section.value}`"
            self._problems.error(ModbusCode.WRONG_DIRECTION, message, wired.position, hint)
        elif key in self._supplied:
            message = f"'{slot.name}' is supplied by the controller itself, so it cannot be wired"
            self._problems.error(ModbusCode.WRONG_DIRECTION, message, wired.position, "remove it")
        else:
            self._accounted_for.add(key)
            return slot
        return None

    def _report_unknown(self, wired: Point | StatusInput, section: Section) -> None:
        if parts := self._layout.under(wired.name):
            message = f"'{wired.name}' holds several values"
            hint = f"map each on its own, such as '{parts[0].name}'"
        else:
            message = f"the program has no variable named '{wired.name}'"
            hint = did_you_mean(wired.name, (slot.name for slot in self._in(section)))
        self._problems.error(ModbusCode.UNKNOWN_VARIABLE, message, wired.position, hint)

    def _in(self, section: Section) -> list[Slot]:
        return [slot for slot in self._slots.values() if slot.section is section]


def _key(name: str) -> str:
    return fold(name).replace(" ", "")


def _typed(point: Point, slot: Slot, section: Section) -> Point:
    """The point with a format and a safe value that suit the variable, or raise ValueError."""
    subject = f"'{slot.name}' is {slot.type.name}"
    if slot.type is BOOL:
        if point.format_stated and point.format is not Format.BOOL:
            raise ValueError(f"{subject}, not {point.format}; use `bit`, or leave `format` out")
        return replace(point, format=Format.BOOL, format_stated=True, safe=bool(point.safe))
    if storage_of(slot.type).family in (Family.STRING, Family.DATE):
        raise ValueError(f"{subject}, but a register holds a number; convert it in the logic")
    if point.format is Format.BOOL:
        raise ValueError(f"{subject}, but {point.place} is only on or off; use a whole register")
    if isinstance(slot.type, EnumType) and section is Section.INPUT:
        raise ValueError(f"{subject}, but a register may hold any number; read it into an INT")
    if not point.format_stated:
        if _is_real(slot):
            raise ValueError(f"{subject}, so it needs a `format`; float32 takes two registers")
        point = replace(point, format=Format.INT16 if _range(slot)[0] < 0 else Format.UINT16)
    if section is Section.INPUT and not _holds(slot, point.format):
        raise ValueError(
            f"{subject}, which cannot hold every {point.format}; "
            f"declare it as {point.format.datatype.name}, or change `format`"
        )
    return replace(point, safe=_safe_value(point, slot, subject))


def _safe_value(point: Point, slot: Slot, subject: str) -> Value:
    if _is_real(slot):
        return float(point.safe)
    least, greatest = _range(slot)
    if not least <= number_in(point.safe) <= greatest or point.safe != int(point.safe):
        hint = f"give `safe` a value from {least} to {greatest}"
        raise ValueError(f"{subject}, which cannot hold its safe value {point.safe}; {hint}")
    if isinstance(slot.type, EnumType) and point.safe not in slot.type.names:
        raise ValueError(f"{subject}, which has no member {point.safe}; give `safe` one's number")
    return int(point.safe)


def _is_real(slot: Slot) -> bool:
    return storage_of(slot.type).family is Family.REAL


def _is_wide(slot: Slot) -> bool:
    return storage_of(slot.type).bits > REGISTER_BITS


def _range(slot: Slot) -> tuple[int, int]:
    if isinstance(slot.type, EnumType):
        return min(slot.type.numbers), max(slot.type.numbers)
    # An input holds whatever the field gives it, and the scan faults.
    if slot.bounds and slot.section is Section.OUTPUT:
        return slot.bounds
    return slot.type.minimum, slot.type.maximum


def _holds(slot: Slot, wire: Format) -> bool:
    if _is_real(slot):
        return not wire.is_float or wire.datatype.bits <= storage_of(slot.type).bits
    return not wire.is_float and _within(wire.limits, _range(slot))


def _carries_every_value(point: Point, slot: Slot) -> bool:
    if point.format is Format.BOOL or point.format.is_float:
        return True
    return not _is_real(slot) and _within(_range(slot), integer_limits(point))


def _within(inner: tuple[int, int], outer: tuple[int, int]) -> bool:
    return outer[0] <= inner[0] and inner[1] <= outer[1]
