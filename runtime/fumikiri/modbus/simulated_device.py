"""A module's memory and watchdog, behaving as its profile says. Time is an argument."""

from collections import deque
from collections.abc import Callable, Iterable

from fumikiri.modbus.faults import DEVICE_FAILURE, ILLEGAL_ADDRESS, ILLEGAL_VALUE, RefusedError
from fumikiri.modbus.points import IoMap, Module, Point
from fumikiri.modbus.tables import LAST_ADDRESS, Table, Words
from fumikiri.modbus.watchdog import AfterExpiry, Feed, Kind, Step

COIL_ON = 0xFF00
_RUN_OUT = 2
"""What a WAGO shows in place of 'running' once its watchdog has run out."""
_WRITES_KEPT = 1000

_Place = tuple[Table, int]


class SimulatedDevice:
    """One module. `read` and `write` reach its pins directly; `serve_…` answer Modbus requests.

    A module with a profile has only its channels, its watchdog's addresses and the mapped points.
    One with none has every address.
    """

    def __init__(self, io_map: IoMap, module: Module, on_change: Callable[[], None]) -> None:
        outputs = _places_of(io_map.outputs_on(module.name))
        self.module = module
        self.requests = 0
        self.writes: deque[tuple[Table, int, int]] = deque(maxlen=_WRITES_KEPT)
        """The table, address and value of the latest writes over Modbus."""
        self.watchdog_expired = False
        self._watchdog = module.watchdog
        self._controls = module.watchdog.own_addresses
        self._inputs = _places_of(io_map.inputs_on(module.name)) - outputs
        self._places = {(channel.table, channel.address) for channel in module.channels}
        self._places |= self._inputs | outputs | self._controls
        self._on_change = on_change
        self._memory: dict[_Place, int] = {}
        self._relay_opens_at_s: dict[int, float] = {}
        self._fed_at_s: float | None = None
        self._started = False
        self._restore(self._watchdog.all_settings)
        self._power_up()

    def read(self, table: Table, address: int) -> int:
        """What one address holds."""
        return self._memory.get((table, address), 0)

    def write(self, table: Table, address: int, value: int) -> None:
        """Change one address, as the field wiring or another client would."""
        self.load(table, address, (int(value),))
        if table.writable:
            self._on_change()

    def load(self, table: Table, address: int, words: Words) -> None:
        """Change consecutive addresses in one step, so that no request sees half of a value."""
        self._memory.update({(table, at): word for at, word in enumerate(words, address)})

    def reboot(self) -> None:
        """Lose the outputs and whatever is not stored, as in a power cut."""
        self._power_up()
        self._on_change()

    def tick(self, now_s: float) -> None:
        """Let the watchdog and the timed relays run."""
        for coil, opens_at_s in list(self._relay_opens_at_s.items()):
            if now_s >= opens_at_s:
                del self._relay_opens_at_s[coil]
                self.write(Table.COIL, coil, 0)
        time_ms = self._watchdog_time_ms()
        if time_ms and self._fed_at_s is not None and now_s >= self._fed_at_s + time_ms / 1000:
            self.watchdog_expired = True
            self._fed_at_s = None
            self._show_state()
            self._clear_outputs()
            self._on_change()

    def serve_read(self, table: Table, address: int, count: int, now_s: float) -> Words:
        """Answer a read, or raise RefusedError."""
        self._admit(table, address, count, now_s, writing=False)
        memory = self._memory.copy()
        return tuple(memory.get((table, at), 0) for at in range(address, address + count))

    def serve_write(self, table: Table, address: int, words: Words, now_s: float) -> None:
        """Carry out a write, or raise RefusedError."""
        self._admit(table, address, len(words), now_s, writing=True)
        triggered = False
        for at, word in enumerate(words, address):
            self._refuse_if_locked(table, at)
            self.writes.append((table, at, word))
            if (table, at) == (Table.HOLDING_REGISTER, self._watchdog.trigger):
                triggered = word not in (0, self.read(table, at))
            if not (table is Table.COIL and at in self._relay_opens_at_s):
                self._memory[table, at] = word
        if self._just_wrote(self._watchdog.reset):
            self.watchdog_expired = False
            self._started = not self._watchdog.needs_starting
            self._fed_at_s = None
        if self._watchdog.trigger is None:
            triggered = self._just_wrote(self._watchdog.start)
        if triggered and self._watchdog_time_ms():
            self._started = True
            self._fed_at_s = now_s
        self._show_state()
        self._on_change()

    def serve_single_coil(self, address: int, value: int, now_s: float) -> None:
        """Carry out function 5, whose value is on, off, or for a timed coil a time."""
        coil = address - self._watchdog.address
        if self._watchdog.kind is Kind.TIMED_COILS and coil >= 0:
            self._admit(Table.COIL, coil, 1, now_s, writing=True)
            self.writes.append((Table.COIL, address, value))
            self._relay_opens_at_s[coil] = now_s + value * self._watchdog.step_ms / 1000
            self.write(Table.COIL, coil, 1)
        elif value in (0, COIL_ON):
            self.serve_write(Table.COIL, address, (int(value == COIL_ON),), now_s)
        else:
            raise RefusedError("a coil is on or off", ILLEGAL_VALUE)

    def _admit(
        self, table: Table, address: int, count: int, now_s: float, *, writing: bool
    ) -> None:
        self.tick(now_s)
        self.requests += 1
        places = {(table, at) for at in range(address, address + count)}
        after = self._watchdog.after_expiry
        if self.watchdog_expired and after is not AfterExpiry.CARRIES_ON:
            if (writing or after is AfterExpiry.REFUSES_ALL) and not places <= self._controls:
                raise RefusedError("the watchdog has run out", DEVICE_FAILURE)
        elif self._started and (writing or self._reads_feed_it()):
            self.watchdog_expired = False
            self._fed_at_s = now_s
            self._show_state()
        if address + count - 1 > LAST_ADDRESS or (self.module.channels and places - self._places):
            raise RefusedError("no such address", ILLEGAL_ADDRESS)

    def _reads_feed_it(self) -> bool:
        """A profile's `fed_by: writes` holds only once its settings have been made."""
        return self._watchdog.fed_by is Feed.ANY_REQUEST or any(
            self.read(each.table, each.address) != each.value for each in self._watchdog.settings
        )

    def _refuse_if_locked(self, table: Table, address: int) -> None:
        """A watchdog with a trigger takes no new settings until it is stopped."""
        is_setting = any(
            (s.table, s.address) == (table, address) for s in self._watchdog.all_settings
        )
        if is_setting and self._started and self._watchdog.trigger is not None:
            raise RefusedError("the watchdog is running", ILLEGAL_VALUE)

    def _just_wrote(self, steps: tuple[Step, ...]) -> bool:
        return 0 < len(steps) <= len(self.writes) and all(
            (step.table, step.address, step.value) == written
            for step, written in zip(reversed(steps), reversed(self.writes), strict=False)
        )

    def _watchdog_time_ms(self) -> int | None:
        watchdog = self._watchdog
        if watchdog.kind is not Kind.REGISTER:
            return watchdog.time_ms if watchdog.kind is Kind.PRESET else None
        time_ms = self.read(Table.HOLDING_REGISTER, watchdog.address) * watchdog.step_ms
        return time_ms if time_ms >= watchdog.shortest_ms else None

    def _power_up(self) -> None:
        watchdog = self._watchdog
        self._clear_outputs()
        self._relay_opens_at_s.clear()
        self.watchdog_expired = False
        self._fed_at_s = None
        self._started = not watchdog.needs_starting
        if not watchdog.stored:
            self._restore(watchdog.all_settings)
        if watchdog.trigger is not None:
            self.load(Table.HOLDING_REGISTER, watchdog.trigger, (0,))
        self._show_state()

    def _restore(self, settings: Iterable[Step]) -> None:
        for setting in settings:
            self.load(setting.table, setting.address, (setting.factory,))

    def _show_state(self) -> None:
        if running := self._watchdog.running:
            stopped = int(not running.value)
            state = running.value if self._started else stopped
            if self.watchdog_expired:
                state = stopped if running.table.holds_bits or running.value != 1 else _RUN_OUT
            self.load(running.table, running.address, (state,))

    def _clear_outputs(self) -> None:
        for place in list(self._memory):
            if place[0].writable and place not in self._controls and place not in self._inputs:
                self._memory[place] = 0


def _places_of(points: Iterable[Point]) -> set[_Place]:
    return {(point.table, address) for point in points for address in point.addresses}
