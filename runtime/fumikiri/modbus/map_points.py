"""Turning one entry under a map's `inputs` or `outputs` into a point."""

from contextlib import suppress
from dataclasses import dataclass, replace

from fumikiri.files.diagnostics import Diagnostics, InputError, Position, did_you_mean
from fumikiri.files.models import Document
from fumikiri.modbus.codes import ModbusCode
from fumikiri.modbus.encoding import parse_for
from fumikiri.modbus.map_file import IoMapFile, PointEntry
from fumikiri.modbus.markers import parse_marker
from fumikiri.modbus.points import Channel, Module, Point, StatusInput, Writes
from fumikiri.modbus.tables import (
    LAST_ADDRESS,
    Format,
    Table,
    WordOrder,
    parse_reference,
    reference_of,
)

_ADDRESS_KEYS = (*Table, "ref", "channel", "status")
_REGISTER_KEYS = ("format", "word_order", "bit")


@dataclass(frozen=True)
class PointReader:
    """One variable's entry. Each method raises InputError at the first thing wrong with it."""

    document: Document[IoMapFile]
    section: str
    name: str
    entry: PointEntry
    module: Module

    def read(self, problems: Diagnostics) -> Point | StatusInput:
        """What the variable is wired to."""
        keys = [key for key in _ADDRESS_KEYS if getattr(self.entry, key) is not None]
        if len(keys) != 1:
            found = " and ".join(keys) or "no address"
            hint = f"give one of {', '.join(_ADDRESS_KEYS)}"
            message = f"'{self.name}' has {found}"
            raise InputError.of(ModbusCode.BAD_ADDRESS, message, self._position, hint)
        if self.entry.status is not None:
            return self._status()
        point = self._point()
        if point.addresses[-1] > LAST_ADDRESS:
            message = f"{point.place} runs past address {LAST_ADDRESS}"
            raise self._error(ModbusCode.BAD_ADDRESS, message, keys[0])
        if self.section == "outputs":
            self._check_writable(point, keys[0])
        self._warn_if_one_based(problems)
        self._check_width(point, problems)
        return self._with_markers(self._with_safe_value(point))

    @property
    def _position(self) -> Position:
        return self.document.key_at(self.section, self.name)

    def _status(self) -> StatusInput:
        if self.section == "outputs":
            message = "a module's status cannot be written"
            raise self._error(ModbusCode.NOT_WRITABLE, message, "status", "move it to `inputs`")
        self._refuse_keys((*_REGISTER_KEYS, "safe", "invalid"), "a status")
        return StatusInput(self.name, self.module.name, self.entry.invert, self._position)

    def _point(self) -> Point:
        channel = self._channel()
        table, address = (channel.table, channel.address) if channel else self._place()
        value_format = self._format(table)
        return Point(
            name=self.name,
            module=self.module.name,
            table=table,
            address=address,
            format=value_format,
            format_stated=value_format is Format.BOOL or self.entry.format is not None,
            word_order=self.entry.word_order or WordOrder.HIGH_FIRST,
            bit=self.entry.bit,
            invert=self.entry.invert,
            safe=False if value_format is Format.BOOL else 0,
            channel=channel.name if channel else None,
            doc=self.entry.doc,
            position=self._position,
        )

    def _channel(self) -> Channel | None:
        wanted, channels = self.entry.channel, self.module.channels
        if wanted is None:
            return None
        for channel in channels:
            if channel.name.casefold() == wanted.strip().casefold():
                return channel
        names = [channel.name for channel in channels]
        if not names:
            hint = "give the module a `model`, or give an address here"
        else:
            hint = did_you_mean(wanted, names) or f"it has {names[0]} to {names[-1]}"
        message = f"module '{self.module.name}' has no channel '{wanted}'"
        raise self._error(ModbusCode.UNKNOWN_CHANNEL, message, "channel", hint)

    def _place(self) -> tuple[Table, int]:
        if self.entry.ref is None:
            return self.entry.only_place()
        try:
            return parse_reference(self.entry.ref)
        except ValueError as error:
            raise self._error(ModbusCode.BAD_ADDRESS, str(error), "ref") from error

    def _format(self, table: Table) -> Format:
        entry = self.entry
        if table.holds_bits or entry.bit is not None:
            one_bit = f"a {table}" if table.holds_bits else "one bit"
            self._refuse_keys(
                ("word_order", "bit") if table.holds_bits else ("word_order",), one_bit
            )
            if entry.format is not Format.BOOL:
                self._refuse_keys(("format",), one_bit)
            return Format.BOOL
        value_format = entry.format or (Format.BOOL if entry.invert else Format.UINT16)
        if entry.invert and value_format is not Format.BOOL:
            self._refuse_keys(("invert",), "a number")
        if entry.format is None and entry.word_order is not None:
            message = "`word_order` needs a `format` of more than one register"
            raise self._error(ModbusCode.BAD_OPTION, message, "word_order", "add `format: int32`")
        return value_format

    def _with_safe_value(self, point: Point) -> Point:
        if self.entry.safe is None:
            return point
        try:
            return replace(point, safe=parse_for(point, self.entry.safe))
        except ValueError as error:
            raise self._error(ModbusCode.BAD_OPTION, str(error), "safe") from error

    def _with_markers(self, point: Point) -> Point:
        if self.section == "outputs" or point.table.holds_bits:
            self._refuse_keys(("invalid",), "an output" if self.section == "outputs" else "a bit")
            return point
        markers = set()
        for text in self.entry.invalid or ():
            try:
                markers.add(parse_marker(point, text))
            except ValueError as error:
                raise self._error(ModbusCode.BAD_OPTION, str(error), "invalid") from error
        if self.entry.invalid is None and point.format is not Format.BOOL:
            for text in self.document.value.modules[self.module.name].invalid:
                with suppress(ValueError):  # It may be meant for the inputs of another format.
                    markers.add(parse_marker(point, text))
        return replace(point, invalid=frozenset(markers))

    def _check_width(self, point: Point, problems: Diagnostics) -> None:
        width, most = point.format.width, self.module.most_registers
        takes = f"'{self.name}' takes {width} registers"
        if most is not None and width > most:
            message = f"{takes}, but its module has `most_registers: {most}`"
            raise self._error(ModbusCode.BAD_OPTION, message, "format", "a value is never split")
        if width > 1 and self.section == "outputs" and self.module.writes is Writes.SINGLE:
            message = f"{takes}, which `writes: single` writes one by one"
            hint = "the module holds half of the new value for a moment"
            problems.warn(ModbusCode.BAD_OPTION, message, self._position, hint)

    def _check_writable(self, point: Point, key: str) -> None:
        if not point.table.writable:
            message = f"output '{self.name}' is on {point.place}, which cannot be written"
            hint = "an output needs a coil or a holding_register"
            raise self._error(ModbusCode.NOT_WRITABLE, message, key, hint)
        if point.bit is not None:
            message = "writing one bit of a register would overwrite its other bits"
            hint = "use a coil, or map the whole register to a WORD"
            raise self._error(ModbusCode.NOT_WRITABLE, message, "bit", hint)

    def _warn_if_one_based(self, problems: Diagnostics) -> None:
        for table, address in self.entry.places():
            first = int(reference_of(table, 0))
            if table is not Table.COIL and first <= address < first + 1000:
                problems.warn(
                    ModbusCode.LOOKS_ONE_BASED,
                    f"{address} looks like a manual's reference, but is sent as it stands",
                    self.document.at(self.section, self.name, table),
                    f"did you mean `ref: {address}`, which is `{table}: {address - first}`?",
                )

    def _refuse_keys(self, keys: tuple[str, ...], subject: str) -> None:
        for key in keys:
            if getattr(self.entry, key) is not None:
                message = f"`{key}` does not apply to {subject}"
                raise self._error(ModbusCode.BAD_OPTION, message, key, "remove it")

    def _error(self, code: ModbusCode, message: str, key: str, hint: str = "") -> InputError:
        return InputError.of(code, message, self.document.at(self.section, self.name, key), hint)
