"""A crossing as a real process, seen by mbpoll and node-opcua, which share no code with it."""

import re
import subprocess
from datetime import UTC, datetime, timedelta

import pytest

from fumikiri.controller.commands import Reload, RollBack
from tests.support.controllers import PASSWORD, Rig, editing, quick_line, run_train
from tests.support.node_opcua import NodeOpcUaError, node_opcua
from tests.support.tools import fumikiri, require_tool

POLICY = "Basic256Sha256"
OPEN, CLOSED = ["1", "1"], ["0", "0"]


@pytest.fixture
def unstarted(tmp_path):
    """Crossing C, which admits only trusted clients."""
    (path,) = quick_line(tmp_path, "C")
    with editing(path) as content, editing(tmp_path / "C_io.yaml") as io_map:
        content["opcua"]["security"] = "required"
        io_map["modules"]["rack"] |= {"watchdog": "4 s", "timeout": "2 s"}
    with Rig(path) as rig:
        rig.add_users("operator")
        yield rig


@pytest.fixture
def rig(unstarted):
    unstarted.start()
    unstarted.wait_until_serving()
    unstarted.recover()
    unstarted.wait_for_pins(LampsOff=True, GatesHeldUp=True)
    return unstarted


@pytest.fixture
def scada(rig, tmp_path_factory):
    """node-opcua, admitted as the manual says, and logged in over an encrypted channel."""
    folder = tmp_path_factory.mktemp("scada")
    assert fumikiri("certs", "export", rig.path, "-o", folder / "C.der").returncode == 0
    with node_opcua(folder / "pki") as client:
        client("trust", folder / "C.der")
        with pytest.raises(NodeOpcUaError):
            client("connect", rig.url, POLICY, "operator", PASSWORD)
        listed = fumikiri("certs", "list", rig.path).stdout.splitlines()
        (rejected,) = (line for line in listed if "rejected" in line)
        fingerprint = re.search("[0-9a-f]{8,}", rejected)[0]
        assert fumikiri("certs", "trust", rig.path, fingerprint).returncode == 0
        client("connect", rig.url, POLICY, "operator", PASSWORD)
        yield client


def lamps_and_gates(rig):
    """Their coils, as mbpoll reads them."""
    port = rig.project.io_map.modules["rack"].port
    command = [require_tool("mbpoll"), "-1", "-0", "-o5", "-t0", "-r0", "-c2", f"-p{port}"]
    done = subprocess.run([*command, "127.0.0.1"], capture_output=True, text=True, check=True)
    return re.findall(r"^\[\d+\]:\s+(\S+)", done.stdout, re.MULTILINE)


def test_damaged_retained_values_are_kept_aside_and_the_crossing_starts_warning(unstarted):
    rig = unstarted
    rig.project.config.retained_path.write_bytes(b"torn by a power cut")
    rig.start()
    rig.wait_until_scanning()
    rig.wait_for_value("SelfTested", "TRUE")
    at_start, pins = rig.status("Mode", "OutboundApproachingKnown"), rig.io.outputs()
    assert at_start.values == {"Mode": "Failure", "OutboundApproachingKnown": "FALSE"}
    assert (pins["LampsOff"], pins["GatesHeldUp"]) == (False, False)
    alarms = {alarm.key: alarm.message for alarm in at_start.alarms}
    assert "Failure" in alarms
    kept = rig.state_dir / alarms["RetainedLost"].rpartition("kept as ")[2]
    assert kept.read_bytes() == b"torn by a power cut"


def test_a_train_works_the_lamps_the_gates_and_the_counter_and_is_in_the_history(rig, scada):
    began = datetime.now(UTC)
    scada("subscribe", "C.OutboundTrains")
    rig.wait_until(lambda: scada("values") == [0], "the counter's first value")
    assert lamps_and_gates(rig) == OPEN
    rig.changes.clear()

    def in_approach():
        rig.wait_until(lambda: lamps_and_gates(rig) == CLOSED, "the road to close")
        rig.wait_until(lambda: scada("values") == [0, 1], "the train to be counted")

    run_train(rig, in_approach=in_approach)
    assert lamps_and_gates(rig) == OPEN
    assert rig.changes.index(("LampsOff", False)) < rig.changes.index(("GatesHeldUp", False))
    rig.wait_until(lambda: scada("values") == [0, 1, 0], "the train to be counted out")
    period = began.isoformat(), (began + timedelta(hours=1)).isoformat()
    bounded = [0, 1, 0, None]  # node-opcua asks for bounds, and the future holds none.
    rig.wait_until(lambda: scada("history", "C.OutboundTrains", *period) == bounded, "history")


def test_a_detector_fault_is_alarmed_acknowledged_and_recovered_from(rig, scada):
    assert scada("subscribeToAlarms") == "Good"
    rig.io.set_input("InboundEndHealthy", False)
    rig.wait_until(lambda: ["DetectorFault", True, False] in scada("alarms"), "the alarm")
    assert scada("acknowledge", "DetectorFault", "on my way") == "Good"
    rig.wait_until(lambda: ["DetectorFault", True, True] in scada("alarms"), "its acknowledgement")

    assert fumikiri("recover", rig.path, input="").returncode == 0
    refused = fumikiri("recover", rig.path, "--confirm")
    assert (refused.returncode, "a detector still reports a fault" in refused.stderr) == (1, True)

    rig.io.set_input("InboundEndHealthy", True)
    rig.wait_for_value("InboundEndHealthy", "TRUE")
    for confirm in (False, True):
        assert scada("call", "C._System", "Recover", ["Boolean", confirm])[:2] == ["Good", True]
    rig.wait_until(lambda: ["DetectorFault", False, True] in scada("alarms"), "the alarm to clear")

    def logged():
        rows = fumikiri("events", rig.path).stdout.splitlines()
        return [row for row in rows if "alarm_" in row and "DetectorFault" in row]

    rig.wait_until(lambda: any("alarm_cleared" in row for row in logged()), "the log")
    assert len(logged()) == len(["raised", "acknowledged", "cleared"])


def test_an_online_change_never_releases_a_running_warning(rig):
    with editing(rig.path.parent / "logic" / "double_track.yaml") as program:
        (rung,) = (rung for rung in program["rungs"] if rung.get("then") == ["LampsOff"])
        del rung["when"]

    def change_to_logic_that_never_warns():
        assert "out of its safe state" in rig.ask(Reload(apply=True)).text
        answer = rig.ask(Reload(apply=True, anyway=True))
        assert (answer.refused, answer.overview.guarding) == (False, True)
        rig.wait_for_pins(GatesHeldUp=False)
        assert ("LampsOff", True) not in rig.changes

    rig.changes.clear()
    run_train(rig, in_approach=change_to_logic_that_never_warns)
    rig.wait_for_log("guard ended")
    assert not rig.ask(RollBack()).refused
