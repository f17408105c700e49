"""The driver against hand-made devices that are busy, slow, partial or silent."""

import struct
import threading
import time
from itertools import count, pairwise

import pytest

from fumikiri.modbus.connection import Connection
from fumikiri.modbus.driver import IoDriver
from fumikiri.modbus.faults import SilentError
from fumikiri.modbus.tables import Table
from tests.support.modbus import MockModule, driving, make_map, map_of, scanning
from tests.support.raw_devices import BUSY, DAMAGE, SILENCE, WRITES, Device, gateway
from tests.support.tools import wait_until

SPREAD = {f"R{n}": f"input_register: {10 * n}, format: uint32" for n in range(10)}
PATIENT = "timeout: 5 s, watchdog: none"


def wait_for_more(device, requests=4):
    target = len(device.asked) + requests
    wait_until(lambda: len(device.asked) >= target and not device.once, "more requests")


@pytest.mark.parametrize("slips", [[BUSY], [5], [DAMAGE], [11], [BUSY] * 8, [DAMAGE] * 5])
def test_passing_trouble_neither_loses_the_module_nor_drops_an_output(tmp_path, slips):
    device = Device()
    with driving(tmp_path, device, PATIENT) as scan:
        scan.set(Lamp=True)
        wait_until(lambda: device.bits[0])
        dropped = []
        device.quirk = lambda *_: None if device.bits[0] else dropped.append(True)
        device.once += slips
        wait_for_more(device, len(slips) + 4)
        assert (scan.losses, dropped) == ([], [])


@pytest.mark.parametrize(("retries", "slips", "lost"), [(0, 1, 1), (4, 4, 0), (4, 5, 1)])
def test_retries_limits_how_often_it_is_asked_again(tmp_path, retries, slips, lost):
    device = Device()
    with driving(tmp_path, device, f"{PATIENT}, retries: {retries}", outputs={}) as scan:
        device.once += [BUSY] * slips
        wait_for_more(device, slips + 4)
        assert len(scan.losses) == lost


@pytest.mark.parametrize(("slip", "cause"), [(BUSY, "busy"), (SILENCE, "no answer")])
def test_trouble_that_lasts_loses_the_module_and_is_named(tmp_path, slip, cause):
    device = Device()
    with driving(tmp_path, device, "timeout: 100 ms, poll: 60 s, watchdog: none") as scan:
        scan.wait_until_healthy()
        device.quirk = lambda *_: slip
        scan.set(Lamp=True)
        assert cause in scan.wait_until_lost("m")
        device.quirk = lambda *_: None


def test_a_device_that_is_busy_every_other_time_still_gives_every_block(tmp_path):
    turns = count()
    device = Device(lambda *_: BUSY if next(turns) % 2 else None)
    with driving(tmp_path, device, f"{PATIENT}, most_registers: 2", SPREAD) as scan:
        device.registers[91] = 7
        scan.wait_for("R9", 7)
        assert not scan.losses


def test_the_time_lost_on_one_block_counts_towards_the_age_of_those_before_it(tmp_path):
    device = Device()
    inputs = {"First": "input_register: 0", "Second": "input_register: 500"}
    with driving(tmp_path, device, "timeout: 400 ms", inputs, {}) as scan:
        scan.wait_until_healthy()
        first_read_s = believed_s = time.monotonic()

        def busy_on_the_second_and_then_the_first(function, address, length):
            return BUSY if (address == 500) == (time.monotonic() < first_read_s + 0.6) else None

        device.quirk = busy_on_the_second_and_then_the_first
        while (now_s := time.monotonic()) < first_read_s + 5 and scan.driver.read().healthy:
            believed_s = now_s
            time.sleep(0.01)
    assert believed_s - first_read_s < 1.2  # Twice the timeout is 0.8 s, and with the wait, 1.4 s.


def test_an_output_is_not_sent_again_once_the_logic_has_withdrawn_it(tmp_path):
    device = Device()
    with driving(tmp_path, device, PATIENT) as scan:
        device.quirk = lambda function, *_: BUSY if function in WRITES else None
        scan.set(Lamp=True)
        wait_for_more(device, 9)
        scan.set(Lamp=False)
        wait_for_more(device, 12)
        seen = []
        device.quirk = lambda *_: seen.append(device.bits[0])
        wait_for_more(device)
        assert not any(seen)


@pytest.mark.parametrize(
    ("lacks", "setting"),
    [((5, 6), ""), ((15, 16), ""), ((5, 6), "writes: multiple"), ((15, 16), "writes: single")],
)
def test_a_missing_write_function_is_tried_once_or_with_the_key_never(tmp_path, lacks, setting):
    device = Device(lambda function, *_: 1 if function in lacks else None)
    outputs = {"A": "coil: 0", "B": "coil: 1", "C": "coil: 5", "D": "holding_register: 0"}
    outputs |= {"E": "holding_register: 4, format: uint32"}
    with driving(tmp_path, device, f"{PATIENT}, {setting}", outputs=outputs) as scan:
        scan.set(B=True, C=True, D=9, E=0x10002)
        wait_until(lambda: [device.registers[n] for n in (0, 4, 5)] == [9, 1, 2])
        assert [device.bits[n] for n in (0, 1, 5)] == [0, 1, 1]
        assert not scan.losses
    assert device.count(*lacks) == (0 if setting else 2)


@pytest.mark.parametrize(("code", "setting"), [(2, ""), (3, ""), (3, "most_registers: 25")])
def test_long_reads_are_split_and_stay_split(tmp_path, code, setting):
    device = Device(lambda function, address, length: code if length > 25 else None)
    device.registers.update({10 * n + 1: n for n in range(10)})
    with driving(tmp_path, device, f"{PATIENT}, {setting}", SPREAD, {}) as scan:
        assert scan.inputs.values == {f"R{n}": n for n in range(10)}
        wait_for_more(device, 12)
    assert sum(length > 25 for *_, length in device.asked) == (0 if setting else 3)


def test_long_writes_are_split_between_values_and_stay_split(tmp_path):
    device = Device(lambda function, address, length: 3 if length > 3 else None)
    outputs = {f"W{n}": f"holding_register: {2 * n}, format: uint32" for n in range(3)}
    with driving(tmp_path, device, PATIENT, outputs=outputs) as scan:
        scan.set(W0=1, W1=0x20003, W2=4)
        wait_until(lambda: [device.registers[n] for n in range(6)] == [0, 1, 2, 3, 0, 4])
        assert not scan.losses
    lengths = [length for function, _, length in device.asked if function in WRITES]
    assert [length for length in lengths if length != 2] == [6, 4]


def test_a_missing_address_in_a_long_read_is_pinned_on_its_input(tmp_path):
    device = Device(lambda function, start, length: 2 if start <= 70 < start + length else None)
    with driving(tmp_path, device, PATIENT, SPREAD, {}) as scan:
        assert "for R7, it refused to read input_register 70-71" in scan.inputs.lost["m"]


def test_the_pause_comes_before_every_request_and_outputs_go_between_reads(tmp_path):
    device = Device()
    with driving(tmp_path, device, f"{PATIENT}, pause: 30 ms, most_registers: 2", SPREAD):
        pass
    assert min(after - before for before, after in pairwise(device.asked_at)) >= 0.03
    functions = [function for function, _, _ in device.asked]
    assert 5 in functions[2:11]


@pytest.mark.parametrize("setting", ["", "transaction_ids: ignore"])
def test_altered_transaction_ids_are_accepted_only_if_the_map_says_so(tmp_path, setting):
    device = Device()
    with driving(tmp_path, lambda r: b"\0\0" + device(r)[2:], f"{PATIENT}, {setting}") as scan:
        assert scan.inputs.healthy == bool(setting)
        assert setting or "`transaction_ids: ignore`" in scan.inputs.lost["m"]


@pytest.mark.parametrize(
    ("entry", "setting", "data", "cause"),
    [
        ("format: float32", "", struct.pack(">f", float("nan")), "NaN"),
        ("format: float64", "", struct.pack(">d", float("-inf")), "infinity"),
        ("format: float32, invalid: [-999.9]", "", struct.pack(">f", -999.9), "-999.9"),
        ("format: int16, invalid: [1, 32767]", "", b"\x7f\xff", "marker 32767"),
        ("format: int16, invalid: [0x8000]", "", b"\x80\0", "marker -32768"),
        ("format: int32, word_order: low_first, invalid: [-2]", "", b"\xff\xfe\xff\xff", "-2"),
        ("format: uint16", "invalid: [65535]", b"\xff\xff", "marker 65535"),
    ],
)
def test_an_invalid_input_alone_goes_safe_and_bad_until_it_is_mended(
    tmp_path, entry, setting, data, cause
):
    device = Device()
    device.registers.update(enumerate(struct.unpack(f">{len(data) // 2}H", data)))
    inputs = {"Amps": f"input_register: 0, safe: 99, {entry}", "Other": "input_register: 4"}
    with driving(tmp_path, device, f"{PATIENT}, {setting}", inputs, {}) as scan:
        first = scan.inputs
        assert (first.values, first.bad, first.lost) == ({"Amps": 99, "Other": 0}, {"Amps"}, {})
        assert cause in first.invalid["Amps"]
        device.registers.clear()
        scan.wait_for("Amps", 0)
        assert not scan.inputs.bad


def two_units(tmp_path, port, settings):
    return make_map(
        tmp_path,
        f"""
        modules:
          one: {{host: 127.0.0.1, port: {port}, unit: 1, {settings}}}
          two: {{host: 127.0.0.1, port: {port}, unit: 2, {settings}}}
        inputs: {{A: {{module: one, discrete: 9}}, B: {{module: two, discrete: 9}}}}
        outputs: {{X: {{module: one, coil: 0}}, Y: {{module: two, coil: 0}}}}
        """,
    )


@pytest.mark.parametrize(("retries", "lost"), [("", set()), ("retries: 0", {"one"})])
def test_after_a_lost_reply_a_unit_waits_only_for_its_neighbours_turn(tmp_path, retries, lost):
    one, two = Device(), Device()
    with MockModule(gateway(one, two)) as mock:
        io_map = two_units(tmp_path, mock.port, f"timeout: 400 ms, watchdog: 5 s, {retries}")
        with scanning(io_map) as scan:
            one.quirk = lambda *_: (setattr(one, "quirk", lambda *_: None), SILENCE)[1]
            wait_for_more(one, 8)
            scan.wait_until_healthy()
            assert {module for module, _ in scan.losses} == lost
    start, end = max(pairwise(one.asked_at), key=lambda pair: pair[1] - pair[0])
    assert 1 <= sum(start < at < end for at in two.asked_at) <= 4


def test_a_module_that_went_unfed_for_its_watchdogs_time_is_shown_as_lost(tmp_path):
    device = Device()
    with driving(tmp_path, device, "timeout: 5 s, watchdog: 200 ms") as scan:
        device.quirk = lambda *_: time.sleep(0.25)
        assert "outputs may have dropped" in scan.wait_until_lost("m")
        device.quirk = lambda *_: None
        scan.wait_until_healthy()


@pytest.mark.slow
def test_a_busy_module_is_left_to_its_watchdog_again_once_it_has_taken_an_output(tmp_path):
    device, refused, on_again = Device(), [], []

    def busy_but_for_one_on(frame):
        if frame[7:] == b"\5\0\0\0\0" or on_again:
            refused.append(frame)
            device.once.append(BUSY)
        elif refused:
            on_again.append(len(device.asked))
        return device(frame)

    def has_rested():
        times = device.asked_at[on_again[0] :] if on_again else []
        return any(after - before > 0.8 for before, after in pairwise(times))

    with MockModule(device) as mock:
        io_map = map_of(tmp_path, mock.port, "timeout: 200 ms, watchdog: 800 ms")
        with scanning(io_map) as scan:
            scan.set(Lamp=True)
            wait_until(lambda: device.bits[0])
            mock.answer, scan.frozen = busy_but_for_one_on, True
            wait_until(lambda: refused)
            scan.frozen = False
            wait_until(has_rested, "a rest in which its watchdog runs out", timeout=8)
            mock.answer = device


@pytest.fixture
def brief_stop(monkeypatch):
    monkeypatch.setattr("fumikiri.modbus.poller.STOP_MS", 800)


@pytest.mark.usefixtures("brief_stop")
def test_a_stop_gives_up_on_a_silent_unit_and_still_makes_its_neighbour_safe(tmp_path):
    one, two = Device(), Device()
    before = set(threading.enumerate())
    with MockModule(gateway(one, two)) as mock:
        with scanning(two_units(tmp_path, mock.port, "timeout: 10 s, watchdog: none")) as scan:
            scan.set(X=True, Y=True)
            wait_until(lambda: one.bits[0] and two.bits[0])
            one.quirk = lambda *_: SILENCE
            wait_for_more(one, 1)
            unconfirmed = scan.driver.stop()
        assert (list(unconfirmed), two.bits[0]) == (["one"], 0)
        assert "the time that a stop allows" in unconfirmed["one"]
    wait_until(lambda: set(threading.enumerate()) <= before, "the threads to end", timeout=5)


@pytest.mark.usefixtures("brief_stop")
def test_a_unit_that_falls_silent_at_the_stop_cannot_take_its_neighbours_time(tmp_path):
    one, two = Device(), Device()

    def deaf_to_off(frame):
        return None if one.bits[0] and frame[7:] == b"\5\0\0\0\0" else one(frame)

    with MockModule(gateway(deaf_to_off, two)) as mock:
        with scanning(two_units(tmp_path, mock.port, "timeout: 10 s, watchdog: none")) as scan:
            scan.set(X=True, Y=True)
            wait_until(lambda: one.bits[0] and two.bits[0])
        assert (one.bits[0], two.bits[0]) == (1, 0)


def test_a_stop_waits_out_a_busy_module(tmp_path):
    device = Device()
    with driving(tmp_path, device, PATIENT) as scan:
        scan.set(Lamp=True)
        wait_until(lambda: device.bits[0])
        device.once += [BUSY] * 10
        assert (scan.driver.stop(), device.bits[0]) == ({}, 0)


def test_a_name_server_that_hangs_holds_up_neither_start_nor_stop(
    tmp_path, name_server, monkeypatch
):
    monkeypatch.setattr("fumikiri.modbus.ownership._LOOKUP_S", 0.05)
    with MockModule(Device()) as mock:
        io_map = map_of(tmp_path, mock.port, "timeout: 50 ms", host="rack.test")
        with IoDriver(io_map, scan_ms=10) as driver:
            assert driver.wait_until_polled(10)
            assert "check the name server" in driver.read().lost["m"]
    assert not mock.requests


def test_a_known_address_outlasts_its_name_server(tmp_path, name_server):
    with MockModule(Device()) as mock:
        module = map_of(tmp_path, mock.port, "timeout: 200 ms", host="rack.test").modules["m"]
        with Connection(module.framing) as connection:
            with pytest.raises(SilentError, match="name server"):
                connection.read(module, Table.COIL, 0, 1)
            name_server.set()
            connection.read(module, Table.COIL, 0, 1)
            name_server.clear()
            connection.close()
            assert connection.read(module, Table.COIL, 0, 1) == (0,)
