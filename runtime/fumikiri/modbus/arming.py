"""Getting a module's watchdog to run, and making sure that it does.

Three rules hold. No output is on while the watchdog is stopped, because the cable may be cut at
any step. What the module can report is read back before an output is energised. And a setting that
the module stores is written only if it differs, because each write wears its memory.
"""

import time
from collections.abc import Callable
from contextlib import suppress

from fumikiri.modbus.client import Client
from fumikiri.modbus.faults import BusyError, RefusedError, WatchdogError
from fumikiri.modbus.tables import Table
from fumikiri.modbus.watchdog import Step

_FIRST_REWRITE_WAIT_S = 2.0
_LONGEST_REWRITE_WAIT_S = 600.0
_GREATEST_WORD = 0xFFFF


class Arming:
    """One module's watchdog. `write_safe` gives every output its safe value."""

    def __init__(self, client: Client, write_safe: Callable[[], None]) -> None:
        self._client = client
        self._watchdog = client.module.watchdog
        self._write_safe = write_safe
        self._armed = False
        self._unreadable: set[Step] = set()
        self._written: set[Step] = set()
        self._rewrite_at_s = 0.0
        self._rewrite_wait_s = _FIRST_REWRITE_WAIT_S

    @property
    def shows_a_restart(self) -> bool:
        """Whether `check` would notice if a restart of the module had left the watchdog off."""
        watchdog = self._watchdog
        if watchdog.running is not None:
            return True
        return not watchdog.needs_starting and watchdog.time_setting not in self._unreadable

    def forget(self) -> None:
        """The module may have restarted, so nothing that was set up can be taken on trust."""
        self._armed = False

    def ensure_running(self) -> None:
        """Leave it running with the right settings, whether it was off, running or run out."""
        if not self._runs_as_wanted():
            self._armed = False
            self._set_up()
        self._armed = True

    def check(self) -> None:
        """Raise WatchdogError if the module shows that it has stopped, or has lost its time."""
        running, time_setting = self._watchdog.running, self._watchdog.time_setting
        if running is not None:
            if (held := self._client.read(running.table, running.address)[0]) != running.value:
                raise WatchdogError(f"its watchdog is not running: {_mismatch(running, held)}")
        elif time_setting is not None and time_setting not in self._unreadable:
            self._require_kept(time_setting)

    def _runs_as_wanted(self) -> bool:
        if self._watchdog.running is not None:
            runs = self._reports_running()
        else:
            runs = self._armed and not self._client.is_unfed
        return runs and all(map(self._is_in_force, self._watchdog.all_settings))

    def _is_in_force(self, setting: Step) -> bool:
        held = self._read(setting)
        return self._armed if held is None else self._watchdog.accepts(setting, held)

    def _set_up(self) -> None:
        watchdog = self._watchdog
        # Unless it is known to be stored, writing the time may be what starts the watchdog.
        rewrite = not watchdog.stored and (watchdog.stops_on_reset or self._client.is_unfed)
        self._reset()
        for setting in watchdog.all_settings:
            self._settle(setting, rewrite=rewrite and setting == watchdog.time_setting)
        for step in watchdog.start:
            self._write(step)
        if watchdog.trigger is not None:
            held = self._read(Step(Table.HOLDING_REGISTER, watchdog.trigger, 0)) or 0
            self._write(Step(Table.HOLDING_REGISTER, watchdog.trigger, held % _GREATEST_WORD + 1))
        if watchdog.running is not None:
            self.check()

    def _reset(self) -> None:
        is_safe = not self._watchdog.stops_on_reset or self._make_safe_to_stop()
        for step in self._watchdog.reset:
            self._write(step)
        if not is_safe:
            # A refusal must not keep the watchdog from starting. The next write will report it.
            with suppress(RefusedError):
                self._write_safe()

    def _make_safe_to_stop(self) -> bool:
        """Say whether the outputs are safe. One that has run out refuses until it is reset."""
        try:
            self._write_safe()
        except RefusedError as error:
            if isinstance(error, BusyError) or self._reports_running():
                raise
            return False
        return True

    def _settle(self, setting: Step, *, rewrite: bool) -> None:
        held = self._read(setting)
        if held == setting.value and not rewrite:
            return
        if held is None and self._watchdog.stored:
            if setting not in self._unreadable:
                raise WatchdogError("it reports a failure when its watchdog's settings are read")
            if setting in self._written:
                return
        if held not in (None, setting.value) and time.monotonic() < self._rewrite_at_s:
            self._require_kept(setting)  # The last write did not take, so spare its memory.
        if self._write(setting):
            self._written.add(setting)
            try:
                self._require_kept(setting)
            except WatchdogError:
                self._rewrite_at_s = time.monotonic() + self._rewrite_wait_s
                self._rewrite_wait_s = min(2 * self._rewrite_wait_s, _LONGEST_REWRITE_WAIT_S)
                raise

    def _require_kept(self, setting: Step) -> None:
        held = self._read(setting)
        if held is not None and not self._watchdog.accepts(setting, held):
            raise WatchdogError(
                f"its watchdog has not kept its setting: {_mismatch(setting, held)}. Has it "
                "restarted, does another client set it, or is `model` wrong?"
            )

    def _reports_running(self) -> bool:
        running = self._watchdog.running
        return running is not None and self._read(running) == running.value

    def _read(self, step: Step) -> int | None:
        """What the step's address holds, or None if the module will not say."""
        held = None
        if self._watchdog.read_back:
            try:
                held = self._client.read(step.table, step.address)[0]
            except BusyError:
                raise
            except RefusedError as error:
                if not error.is_lack:
                    return None  # It may say later, as after a reset.
        if held is None:
            self._unreadable.add(step)
        else:
            self._unreadable.discard(step)
        return held

    def _write(self, step: Step) -> bool:
        try:
            self._client.write(step.table, step.address, (step.value,))
        except BusyError:
            raise
        except RefusedError as error:
            if not step.optional:
                raise error.prefixed("cannot set up its watchdog (is `model` right?): ") from error
            return False
        return True


def _mismatch(wanted: Step, held: int) -> str:
    return f"{wanted.table.span(wanted.address)} reads {held}, not {wanted.value}"
