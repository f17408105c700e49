"""Real controllers, recorded, and then read back with the real commands."""

import csv
import json
import os
import signal

from fumikiri.controller.commands import Reload, SetForce
from fumikiri.record.history import History
from fumikiri.testbench.ports import free_port
from tests.support.controllers import Rig, conveyor, editing, running
from tests.support.sim import line_text
from tests.support.tools import fumikiri

RELAYS = ("ExistingLampsOff", "ExistingGatesHeldUp")


def run_the_belt(rig):
    rig.io.set_input("Start", True)
    rig.wait_for_pins(Motor=True)
    rig.io.set_input("Start", False)
    rig.io.set_input("Stop", True)
    rig.wait_for_pins(Motor=False, Fan=False)
    rig.io.set_input("Stop", False)


def test_a_controller_replays_through_a_reload_a_force_and_a_restart(tmp_path):
    path, logic = conveyor(tmp_path, params={"RunOn": "200 ms"}), tmp_path / "logic.yaml"
    with running(path, serving=False) as (rig,):
        run_the_belt(rig)
        logic.write_text(logic.read_text().replace("Starts + 1", "Starts + 10"))
        assert not rig.ask(Reload(apply=True)).refused
        assert not rig.ask(SetForce(name="Start", value="TRUE", duration_ms=300)).refused
        rig.wait_for_pins(Motor=True, Starts=11)
        rig.wait_for_log("force expired")
        assert rig.stop() == 0
        rig.start()
        rig.wait_until_scanning()
        run_the_belt(rig)
        history = History(rig.project.config.recording_path)
        rig.wait_until(lambda: history.values("Starts", None, None, 9)[-1].value == 21, "a record")
        assert [each.value for each in history.values("Starts", None, None, 9)].count(None) == 1
        os.killpg(rig.process.pid, signal.SIGKILL)

    same = fumikiri("replay", path)
    assert same.returncode == 0, same.stdout + same.stderr
    assert "2 starts, 1 online change\n\nNo difference" in same.stdout

    other = fumikiri("replay", rig.state_dir, "--logic", "builtin:logic/examples/conveyor.yaml")
    assert other.returncode == 1
    assert "First difference: Starts was 11 and replays as 2" in other.stdout

    events = fumikiri("events", rig.state_dir / "recording.db").stdout
    rows = list(csv.DictReader(events.splitlines()))
    assert [row["detail"] for row in rows if row["subject"] == "Starts"][-1] == "21"
    by_people = [row["kind"] for row in rows if row["user"]]
    assert by_people == ["logic_changed", "force_set", "force_expired"]

    refused = fumikiri("shadow", path)
    assert (refused.returncode, refused.stdout) == (2, "")
    assert "conveyor.yaml:1:13: error D006" in refused.stderr


def plan_in_shadow(folder):
    """One crossing, whose map even names an output and a watchdog that a driver would set."""
    (folder / "line.yaml").write_text(line_text("crossings: [{name: C, at: 2300 m}]"))
    assert fumikiri("plan", folder / "line.yaml", "--shadow", "-o", folder).returncode == 0
    assert fumikiri("check", folder / "C.yaml").stderr == ""
    with editing(folder / "C.yaml") as content, editing(folder / "C_io.yaml") as io_map:
        content["opcua"]["listen"] = f"127.0.0.1:{free_port()}"
        content["params"] |= {"Release": "200 ms", "OutboundLeastRun": "500 ms"}
        content["shadow"] |= {"tolerance": "200 ms", "outputs": {}}
        io_map["modules"]["rack"] |= {"port": free_port(), "model": "wago-750-352"}
        io_map["outputs"] = {"LampsOff": {"module": "rack", "coil": 0}}
    return folder / "C.yaml"


def test_a_shadow_controller_writes_nothing_and_reports_a_late_relay(tmp_path):
    def existing_crossing(*, is_open):
        """Its lamps stay proved, so that a slow machine latches no lamp fault."""
        for name in (*RELAYS, "GatesUp"):
            rig.io.set_input(name, is_open)
        rig.io.set_input("GatesDown", not is_open)
        rig.wait_for_value("GatesDown", str(not is_open).upper())

    with Rig(plan_in_shadow(tmp_path)) as rig:
        rig.io.set_input("ExistingFaultLampOff", True)
        rig.start()
        rig.wait_until_scanning()
        rig.recover()
        existing_crossing(is_open=True)
        rig.wait_for_value("LampsOff", "TRUE")
        rig.enter()
        rig.scan_for(600)  # The existing relay is late, by at least this.
        existing_crossing(is_open=False)
        rig.leave()
        rig.wait_for_value("LampsOff", "TRUE")
        existing_crossing(is_open=True)
        rig.ask(SetForce(name="LampsOff", value="TRUE", duration_ms=100))
        rig.wait_for_log("force expired")
        assert rig.stop() == 0
        module = rig.io.devices["rack"]
        assert module.requests > 50
        assert (list(module.writes), rig.changes) == ([], [])

    done = fumikiri("shadow", rig.path, "--json", "--report", tmp_path / "report.html")
    assert done.returncode == 1, done.stderr
    (train,) = json.loads(done.stdout)["trains"]
    assert (train["track"], train["verdict"]) == ("outbound", "differs")
    assert train["warning_time"]["difference_s"] >= 0.5
    assert train["remarks"][0] in (tmp_path / "report.html").read_text()
    assert fumikiri("replay", rig.path).returncode == 0
