import time

import pytest

from fumikiri.modbus.probe import probe_modules
from tests.support.modbus import MockModule, map_of
from tests.support.raw_devices import BUSY, SILENCE, WRITES, Device, Wago

LONG = {f"R{n}": f"input_register: {10 * n}" for n in range(6)}


@pytest.fixture
def probe(tmp_path):
    def run(answer, settings="timeout: 5 s", *, write=False, **points):
        with MockModule(answer) as mock:
            (finding,) = probe_modules(map_of(tmp_path, mock.port, settings, **points), write=write)
        heading, *details = finding.lines()
        return heading.partition("unit 1: ")[2], "\n".join(details)

    return run


def test_it_writes_nothing_and_does_not_vouch_for_writing(probe):
    device = Device()
    assert "writing is not tried" in probe(device)[0]
    assert not device.count(*WRITES)


def test_with_write_it_names_a_missing_function_and_fails_if_there_is_no_other(probe):
    verdict, details = probe(Device(lambda fn, *_: 1 if fn == 5 else None), write=True)
    assert verdict.startswith("ok, read in")
    assert "lacks function 5, so a controller uses function 15" in details
    assert probe(Device(lambda fn, *_: 1 if fn in WRITES else None), write=True)[0] == "FAILED"


def test_with_write_it_starts_the_watchdog_and_reads_that_back(probe):
    assert "is not running" in probe(Wago(), "model: wago-750-352")[1]
    assert "watchdog is running" in probe(Wago(), "model: wago-750-352", write=True)[1]


def test_a_module_without_its_models_watchdog_fails(probe):
    verdict, details = probe(Device(lambda fn, *_: 2 if fn == 3 else None), "model: et-7000")
    assert (verdict, "is `model` right?" in details) == ("FAILED", True)


@pytest.mark.parametrize("haste", [BUSY, 4, SILENCE])
def test_it_finds_the_pause_that_a_device_needs(probe, monkeypatch, haste):
    monkeypatch.setattr("fumikiri.modbus.probe_reads._PAUSES_MS", (100,))
    device = Device()
    device.quirk = lambda *_: (
        haste if len(at := device.asked_at) > 1 and at[-1] - at[-2] < 0.09 else None
    )
    verdict, details = probe(device, "timeout: 200 ms", outputs={})
    assert (verdict, "answers with `pause: 100 ms`" in details) == ("FAILED", True)


def test_a_single_busy_answer_is_only_noted(probe):
    device = Device()
    device.once += [None, BUSY]
    verdict, details = probe(device, outputs={})
    assert (verdict[:2], "had to be asked again" in details) == ("ok", True)


def test_it_finds_altered_transaction_ids(probe):
    device = Device()
    verdict, details = probe(lambda frame: b"\0\0" + device(frame)[2:])
    assert (verdict, "does answer with `transaction_ids: ignore`" in details) == ("FAILED", True)


@pytest.mark.parametrize(("code", "verdict", "most"), [(3, "ok", 21), (4, "FAILED", 32)])
def test_it_finds_how_much_can_be_read_at_once(probe, code, verdict, most):
    device = Device(lambda function, address, count: code if count > 40 else None)
    found, details = probe(device, inputs=LONG, outputs={})
    assert found.startswith(verdict)
    assert f"`most_registers: {most}`" in details


def test_an_invalid_value_fails_and_is_named(probe):
    device = Device()
    device.registers[0] = 0x7FC0
    verdict, details = probe(device, inputs={"Amps": "input_register: 0, format: float32"})
    assert (verdict, "Amps is invalid: input_register 0-1 holds NaN" in details) == ("FAILED", True)


def test_a_device_that_answers_in_time_but_would_starve_its_watchdog_fails(probe):
    verdict, details = probe(Device(lambda *_: time.sleep(0.06)), "watchdog: 100 ms")
    assert (verdict, "would starve its watchdog" in details) == ("FAILED", True)


def test_it_fails_a_module_whose_split_reads_and_pauses_would_take_too_long(probe, monkeypatch):
    monkeypatch.setattr("fumikiri.modbus.probe_reads._TIMED_READINGS", 1)
    device = Device(lambda function, address, count: 3 if count > 1 else None)
    verdict, details = probe(device, "timeout: 100 ms, pause: 50 ms", inputs=LONG, outputs={})
    assert (verdict, "out of date" in details) == ("FAILED", True)
