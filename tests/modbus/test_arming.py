"""Setting up watchdogs, on hand-made devices that follow the manuals."""

from contextlib import contextmanager, suppress

import pytest

from fumikiri.modbus.client import Client
from fumikiri.modbus.connection import Connection
from fumikiri.modbus.faults import ModuleError, RefusedError, WatchdogError
from fumikiri.modbus.io_map import load_io_map
from fumikiri.modbus.writer import OutputWriter
from tests.support.modbus import RESET, MockModule, driving, map_of, problems_of
from tests.support.raw_devices import BUSY, Device, Wago
from tests.support.tools import wait_until

WAGO = "model: wago-750-352, watchdog: 10 s, timeout: 5 s"
GATE = {"Lamp": "coil: 512"}
OWN = "timeout: 5 s, watchdog: {register: 100, step: 1 s, time: 10 s"
RELEASED_WAGO = """
profile: WAGO 750-352
watchdog:
  register: 0x1000
  step: 100 ms
  reset: [{holding_register: 0x1005, value: 0xAAAA}, {holding_register: 0x1005, value: 0x5555}]
  start: [{holding_register: 0x1001, value: 0xC030}]
  fed_by: writes
  after_expiry: refuses_all
"""


@contextmanager
def writers(tmp_path, answer, settings):
    """Gives a function that makes the writer of a controller that has just started."""
    with MockModule(answer) as mock:
        io_map = map_of(tmp_path, mock.port, settings, outputs=GATE)
        module = io_map.modules["m"]
        with Connection(module.framing) as connection:
            yield lambda: OutputWriter(Client(connection, module), io_map.outputs)


def running_wago(steps):
    wago = Wago()
    wago.registers.update({0x1000: steps, 0x1001: 0xC030, 0x1003: 1, Wago.STATE: Wago.RUNNING})
    wago.bits[512] = 1
    return wago


@pytest.mark.parametrize("state", ["another time", "run out"])
def test_no_output_is_on_without_a_watchdog_wherever_the_cable_is_cut(tmp_path, state):
    def cut_short(frame):
        return wago(frame) if len(wago.asked) < cut_after else RESET

    with writers(tmp_path, cut_short, WAGO) as new_writer:
        for cut_after in range(20):  # noqa: B007
            wago = running_wago(7)
            if state == "run out":
                wago.run_out()
            with suppress(ModuleError):
                writer = new_writer()
                writer.watchdog.ensure_running()
                writer.write({"Lamp": True})
            assert not wago.unguarded
    assert (wago.bits[512], wago.registers[0x1000]) == (1, 100)


def test_a_watchdog_that_runs_as_wanted_is_left_alone(tmp_path):
    wago = running_wago(100)
    with writers(tmp_path, wago, WAGO) as new_writer:
        new_writer().watchdog.ensure_running()
    assert (wago.written, wago.bits[512]) == ([], 1)


def test_a_watchdog_is_not_stopped_while_an_output_refuses_to_go_safe(tmp_path):
    wago = running_wago(7)
    wago.quirk = lambda function, *_: 4 if function == 5 else None
    with writers(tmp_path, wago, WAGO) as new_writer, pytest.raises(RefusedError):
        new_writer().write_safe()
    assert not wago.written


def test_a_wago_is_started_again_each_time_that_it_runs_out_or_is_stopped(tmp_path, monkeypatch):
    monkeypatch.setattr("fumikiri.modbus.session._WATCHDOG_CHECK_S", 0.02)
    monkeypatch.setattr("fumikiri.modbus.session._RETRY_S", 0.02)
    wago = Wago()
    wago.once += [BUSY] * 5
    with driving(tmp_path, wago, WAGO, outputs=GATE) as scan:
        scan.set(Lamp=True)
        for _ in range(2):
            wait_until(lambda: wago.bits[512])
            wago.run_out()
        wait_until(lambda: wago.bits[512])
        assert not wago.unguarded
        wago.registers[Wago.STATE] = Wago.STOPPED
        wait_until(lambda: any("not running" in cause for _, cause in scan.losses))
        wait_until(lambda: wago.bits[512] and wago.registers[Wago.STATE] == Wago.RUNNING)
    assert [write for write in wago.written if write[0] == 0x1000] == [(0x1000, 100)]


def test_no_output_is_energised_under_a_watchdog_that_does_not_start(tmp_path):
    wago = Wago()
    wago.store = lambda address, word: wago.registers.update({address: word})
    with driving(tmp_path, wago, WAGO, outputs=GATE) as scan:
        scan.set(Lamp=True)
        wait_until(lambda: wago.written.count((0x1005, 0x5555)) > 1)
        assert "its watchdog is not running" in scan.inputs.lost["m"]
    assert not wago.unguarded


@pytest.mark.parametrize(
    ("model", "held", "stored"),
    [
        ("et-7000", {}, [(557, 5)]),
        ("et-7000", {557: 5}, []),
        ("bk9000", {0x1120: 1000, 0x1122: 1}, [(0x1122, 0)]),
        ("bk9000", {0x1120: 50}, [(0x1120, 1000)]),
    ],
)
def test_a_stored_setting_is_written_only_if_it_differs(tmp_path, model, held, stored):
    device = Device()
    device.registers.update(held)
    with writers(tmp_path, device, f"model: {model}, timeout: 5 s") as new_writer:
        for _ in range(3):
            new_writer().watchdog.ensure_running()
    assert [write for write in device.written if write[0] != 0x1121] == stored


@pytest.mark.parametrize(("refusal", "writes"), [(None, 1), (2, 1), (4, 0)])
def test_a_setting_that_never_reads_back_is_not_written_over_and_over(tmp_path, refusal, writes):
    device = Device(lambda function, *_: refusal if function == 3 else None)
    device.store = lambda *_: None
    with writers(tmp_path, device, "model: et-7000, timeout: 5 s") as new_writer:
        watchdog = new_writer().watchdog
        for _ in range(5):
            watchdog.forget()
            with suppress(ModuleError):
                watchdog.ensure_running()
    assert len(device.written) == writes


def test_a_time_that_reads_back_as_off_is_refused_unless_the_profile_expects_that(tmp_path):
    device = Device()
    device.store = lambda *_: None
    with writers(tmp_path, device, OWN + "}") as new_writer, pytest.raises(WatchdogError):
        new_writer().watchdog.ensure_running()
    with writers(tmp_path, device, OWN + ", read_back: false}") as new_writer:
        new_writer().watchdog.ensure_running()


@pytest.mark.parametrize("register", ["write-only", "already right", "counts down"])
def test_a_released_description_still_has_its_time_written_to_start_it(tmp_path, register):
    device = Device(lambda function, *_: 2 if (function, register) == (3, "write-only") else None)
    device.registers[100] = 10
    if register == "counts down":
        device.store = lambda address, word: device.registers.update({address: word - 1})
    with writers(tmp_path, device, OWN + "}") as new_writer:
        watchdog = new_writer().watchdog
        watchdog.ensure_running()
        watchdog.ensure_running()
        watchdog.check()
    assert device.written == [(100, 10)]


def test_a_restart_hidden_by_a_gateway_is_noticed_before_an_output_is_written(tmp_path):
    device = Device()

    def restart(*_):
        device.registers.clear()
        device.bits.clear()
        device.quirk = lambda *_: unguarded.append(device.bits[0] and not device.registers[100])
        return 11

    unguarded = []
    with driving(tmp_path, device, OWN + "}") as scan:
        scan.set(Lamp=True)
        wait_until(lambda: device.bits[0])
        device.quirk = restart
        wait_until(lambda: scan.losses and device.bits[0] and device.registers[100])
    assert not any(unguarded)


@pytest.mark.parametrize(("mask", "corrected"), [("0xC030", True), ("0xFFFF", False)])
def test_a_projects_early_copy_of_a_profile_is_corrected_with_a_warning(tmp_path, mask, corrected):
    (tmp_path / "profiles").mkdir()
    (tmp_path / "profiles/wago-750-352.yaml").write_text(RELEASED_WAGO.replace("0xC030", mask))
    wago = running_wago(7)
    with writers(tmp_path, wago, WAGO) as new_writer:
        new_writer().watchdog.ensure_running()
    assert (wago.registers[Wago.STATE] == Wago.RUNNING) == corrected
    assert not wago.unguarded
    (problem,) = problems_of(load_io_map, tmp_path / "io.yaml")
    assert (problem.code, "correction is used" in problem.message) == ("M026", corrected)
