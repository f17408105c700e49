"""`fumikiri io`, as real processes on real sockets."""

import csv
import signal
import subprocess
from contextlib import contextmanager

import pytest

from fumikiri.files.diagnostics import InputError
from fumikiri.modbus.probe import probe_modules
from fumikiri.modbus.simulated import serve_in_thread
from tests.support.modbus import make_map, scanning
from tests.support.tools import COMMAND, fumikiri, wait_until

BENCH = """
modules:
  rack: {host: 127.0.0.1, port: PORT_A, unit: 1, watchdog: none, timeout: 5 s}
  cabinet: {host: 127.0.0.1, port: PORT_B, model: adam-6050, watchdog: 30 s, timeout: 5 s}
inputs:
  Start: {module: cabinet, channel: DI3, doc: "=Green, round"}
  Level: {module: rack, input_register: 4, format: int32}
outputs:
  Motor: {module: cabinet, channel: DO0}
  Fan: {module: cabinet, coil: 17}
"""


@pytest.fixture
def bench(tmp_path):
    return make_map(tmp_path, BENCH)


@pytest.fixture
def io(bench):
    with serve_in_thread(bench) as served:
        yield served


@contextmanager
def running(*arguments):
    pipes = dict.fromkeys(("stdin", "stdout"), subprocess.PIPE)
    with subprocess.Popen([*COMMAND, "io", *arguments], text=True, bufsize=1, **pipes) as process:
        try:
            yield process
        finally:
            process.kill()


def read_until(process, words):
    assert any(words in line for line in process.stdout), f"'{words}' was never printed"


def test_probe_shows_each_point_and_writes_nothing(bench, io):
    io.set_input("Level", -70_000)
    done = fumikiri("io", "probe", bench.path)
    assert done.returncode == 0
    assert "Level = -70000  (input_register 4-5)" in done.stdout
    assert "Motor = FALSE  (DO0)" in done.stdout
    assert "not been tried on hardware" in done.stdout
    assert not any(device.writes for device in io.devices.values())


def test_probe_finds_the_right_unit_id_and_names_a_module_that_is_off(bench, io):
    bench.path.write_text(bench.path.read_text().replace("unit: 1", "unit: 7"))
    io.call(io.disconnect("cabinet"))
    done = fumikiri("io", "probe", bench.path)
    assert done.returncode == 1
    assert "does answer with `unit: 1`" in done.stdout
    assert "connection refused" in done.stdout


def test_watch_prints_changes_and_losses_by_name(bench, io):
    with running("watch", bench.path, "start") as watch:
        read_until(watch, "Start = FALSE")
        io.set_input("Start", True)
        read_until(watch, "Start = TRUE")
        io.call(io.disconnect())
        read_until(watch, "lost module 'cabinet'")
        read_until(watch, "Start = FALSE (safe value)")
        watch.terminate()
        assert watch.wait(30) == 0
    assert io.devices["rack"].requests == 0


def test_pulse_writes_nothing_until_confirmed_and_then_only_its_own_coil(bench, io):
    changes = []
    io.on_output = lambda *change: changes.append(change)
    assert fumikiri("io", "pulse", bench.path, "fan", input="n\n").returncode == 1
    assert not io.devices["cabinet"].writes
    assert fumikiri("io", "pulse", bench.path, "fan", "--for", "0.5s", input="y\n").returncode == 0
    assert changes == [("Fan", True), ("Fan", False)]
    assert {address for _, address, _ in io.devices["cabinet"].writes} == {17}


def test_a_pulse_that_is_interrupted_leaves_its_output_safe(bench, io):
    with running("pulse", bench.path, "Motor", "--for", "60s", "--yes") as pulse:
        wait_until(lambda: io.output("Motor"))
        pulse.send_signal(signal.SIGTERM)
        assert pulse.wait(30) != 0
    assert not io.output("Motor")


def test_writing_by_hand_is_refused_while_a_controller_owns_the_module(bench, io):
    with scanning(bench):
        done = fumikiri("io", "pulse", bench.path, "Motor", "--yes")
        with pytest.raises(InputError, match="is owned by"):
            probe_modules(bench, write=True)
    assert done.returncode == 2
    assert "is owned by" in done.stderr
    assert not any(value for _, _, value in io.devices["cabinet"].writes)


def test_pulse_fails_on_a_module_that_is_off(bench):
    done = fumikiri("io", "pulse", bench.path, "Motor", "--yes")
    assert (done.returncode, done.stdout) == (1, "")
    assert "connection refused" in done.stderr


def test_the_wiring_list_names_terminals_and_keeps_notes_as_text(bench):
    rows = list(csv.DictReader(fumikiri("io", "wiring", bench.path, "--csv").stdout.splitlines()))
    assert [(row["variable"], row["channel"], row["ref"]) for row in rows] == [
        ("Level", "", "30005"),
        ("Start", "DI3", "10004"),
        ("Motor", "DO0", "00017"),
        ("Fan", "DO1", "00018"),
    ]
    assert rows[1]["note"] == "'=Green, round"


def test_simulate_serves_a_map_to_a_controller_and_obeys_what_is_typed(bench):
    with running("simulate", bench.path, "--set", "Level=12") as simulate:
        read_until(simulate, "serving 'cabinet'")
        with scanning(bench) as scan:
            scan.wait_for("Level", 12)
            simulate.stdin.write("start = on\nunplug rack\n")
            scan.wait_for("Start", True)
            scan.wait_until_lost("rack")
            simulate.stdin.write("plug rack\n")
            simulate.stdin.close()
            scan.wait_until_healthy()
            scan.set(Motor=True)
            read_until(simulate, "Motor = TRUE")
        simulate.terminate()
        assert simulate.wait(30) == 0
