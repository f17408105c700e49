"""However a controller ends, its outputs go safe. The module has no watchdog to do it for them."""

import os
import signal
import socket

import pytest

from fumikiri.controller.commands import SetForce
from fumikiri.testbench.ports import free_port
from tests.support.controllers import PATIENCE_S, Rig, conveyor, editing, has_ended, planting
from tests.support.tools import fumikiri

SAFE = {"Motor": False, "Fan": False, "Starts": 0}
FAIL_ON_SIGUSR1 = """
import signal
def fail(*_):
    raise ZeroDivisionError("planted")
signal.signal(signal.SIGUSR1, fail)
"""


@pytest.fixture
def rig(tmp_path):
    """A conveyor whose motor is running."""
    path = conveyor(tmp_path, engine="python")
    with editing(tmp_path / "conveyor_io.yaml") as io_map:
        io_map["modules"]["rack"] |= {"watchdog": "none", "timeout": "2 s"}
    with Rig(path) as rig:
        rig.io.set_input("Start", True)
        rig.start(env=planting(tmp_path, FAIL_ON_SIGUSR1))
        rig.wait_for_pins(Motor=True)
        yield rig


@pytest.mark.parametrize(
    ("send", "how"),
    [(os.killpg, signal.SIGINT), (os.kill, signal.SIGTERM)],
    ids=["Ctrl-C", "SIGTERM"],
)
def test_a_stop_signal_leaves_safe_outputs_and_no_process(rig, send, how):
    scan = rig.wait_until_scanning().scan_pid
    assert not rig.ask(SetForce(name="Fan", value="on", duration_ms=3_600_000)).refused
    send(rig.process.pid, how)
    assert rig.process.wait(PATIENCE_S) == 0
    assert rig.io.outputs() == SAFE
    assert has_ended(scan)
    assert "Traceback" not in rig.log_text()
    assert not rig.logged("scan down")


def test_a_scan_whose_supervisor_is_killed_writes_safe_outputs_and_ends(rig):
    scan = rig.wait_until_scanning().scan_pid
    rig.stop(signal.SIGKILL)
    rig.wait_until(lambda: has_ended(scan), "the scan to end")
    assert rig.io.outputs() == SAFE
    done = fumikiri("status", rig.path)
    assert (done.returncode, "is not running" in done.stderr) == (1, True)


def test_an_exception_in_the_supervisor_stops_the_scan_and_exits_1(rig):
    rig.wait_until_serving()
    assert rig.stop(signal.SIGUSR1) == 1
    assert rig.io.outputs() == SAFE
    assert "planted" in rig.logged("controller failed")[0]["exception"]


def test_a_scan_that_fails_is_killed_or_freezes_goes_safe_and_is_replaced(rig):
    causes = {
        signal.SIGUSR1: "failed: ZeroDivisionError: planted",
        signal.SIGKILL: "was killed by signal 9",
        signal.SIGSTOP: "froze, and was killed",
    }
    for how, cause in causes.items():
        scan = rig.wait_until_scanning().scan_pid
        rig.changes.clear()
        os.kill(scan, how)
        rig.wait_until(lambda: ("Motor", True) in rig.changes, "the motor to start again")
        assert rig.changes.index(("Motor", False)) < rig.changes.index(("Motor", True))
        assert has_ended(scan)
        assert cause in rig.wait_for_log("scan down")["detail"]
    assert rig.wait_until_scanning().restarts == len(causes), rig.log_text()


def test_the_scan_goes_on_while_its_supervisor_is_frozen(rig):
    rig.wait_until_scanning()
    rig.process.send_signal(signal.SIGSTOP)
    rig.io.set_input("Stop", True)
    rig.wait_for_pins(Motor=False, Fan=True)
    rig.io.set_input("Stop", False)
    rig.wait_for_pins(Motor=True)
    rig.process.send_signal(signal.SIGCONT)
    assert rig.wait_until_scanning().restarts == 0


def test_there_are_never_two_scans_on_one_module_or_one_state_folder(rig):
    scan = rig.wait_until_scanning().scan_pid
    again = fumikiri("run", rig.path)
    assert (again.returncode, "error V001" in again.stderr) == (2, True)

    rival = rig.path.with_name("rival.yaml")
    rival.write_bytes(rig.path.read_bytes())
    with editing(rival) as content:
        content.update(controller="Rival", opcua={"listen": f"127.0.0.1:{free_port()}"})
    refused = fumikiri("run", rival)
    assert (refused.returncode, f"is owned by process {scan}" in refused.stderr) == (2, True)
    assert ("Motor", False) not in rig.changes


@pytest.mark.parametrize(("section", "code"), [("opcua", "O001"), ("metrics", "V003")])
def test_a_port_in_use_is_named_before_anything_is_driven(tmp_path, section, code):
    with socket.create_server(("127.0.0.1", 0)) as squatter:
        address = f"127.0.0.1:{squatter.getsockname()[1]}"
        path = conveyor(tmp_path, engine="python", **{section: {"listen": address}})
        with Rig(path) as rig:
            rig.io.set_input("Start", True)
            done = fumikiri("run", path)
    assert (done.returncode, rig.changes) == (2, [])
    assert f"error {code}" in done.stderr
    assert "in use" in done.stderr


def test_a_state_folder_that_cannot_be_made_is_named(tmp_path):
    done = fumikiri("run", conveyor(tmp_path, state="logic.yaml/var"))
    assert (done.returncode, "error V002" in done.stderr) == (2, True)
