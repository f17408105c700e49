"""One conveyor on two modules, worked as its operators would."""

import asyncio
import json
import os
import signal
import socket
import urllib.request
from contextlib import aclosing

import pytest
from prometheus_client.parser import text_string_to_metric_families

from fumikiri.controller.commands import Reload, RollBack, SetForce
from fumikiri.controller.refusal import RefusedError
from fumikiri.ladder.loader import load_bundle
from fumikiri.live.supervisor.callers import MAX_CALLERS
from fumikiri.modbus.tables import Table
from fumikiri.opcua.contract import Span
from fumikiri.testbench.ports import free_port
from tests.support.controllers import PATIENCE_S, Rig, conveyor, editing, replace_text
from tests.support.opcua import answer_until
from tests.support.tools import fumikiri, idle_connections

HOUR_MS = 3_600_000
EVERYTHING = Span(None, None, 1000)
NEW_RUNG = """\
  - name: Note the belt's speed
    then: [Speed := 1 / Divisor]
always:"""


@pytest.fixture
def systemd():
    """Where systemd would listen."""
    with socket.socket(socket.AF_UNIX, socket.SOCK_DGRAM) as listener:
        listener.bind("")
        listener.settimeout(PATIENCE_S)
        yield listener


@pytest.fixture
def rig(tmp_path, systemd):
    """The conveyor with its motor sealed in."""
    metrics, alarms = {"listen": f"127.0.0.1:{free_port()}"}, [{"name": "Runs", "when": "Motor"}]
    path = conveyor(tmp_path, metrics=metrics, alarms=alarms, params={"RunOn": "0 s"})
    with editing(tmp_path / "conveyor_io.yaml") as io_map:
        patient = {"watchdog": "5 s", "timeout": "2 s"}
        io_map["modules"]["rack"] |= patient
        io_map["modules"]["panel"] = {"host": "127.0.0.1", "port": free_port(), **patient}
        io_map["inputs"]["Start"]["module"] = "panel"
        io_map["inputs"]["Weight"] = {"module": "rack", "input_register": 0, "format": "int16"}
        io_map["inputs"]["Weight"] |= {"invalid": [32767], "safe": 999}
    replace_text(tmp_path / "logic.yaml", "inputs:\n", "inputs:\n  Weight: REAL\n")
    with Rig(path) as rig:
        rig.add_users("engineer")
        rig.io.set_input("Start", True)
        rig.start(env=os.environ | {"NOTIFY_SOCKET": "@" + systemd.getsockname()[1:].decode()})
        rig.wait_until_serving()
        rig.wait_for_pins(Motor=True, Fan=True)
        rig.io.set_input("Start", False)
        rig.wait_for_value("Start", "FALSE")
        rig.changes.clear()
        yield rig


@pytest.fixture
def anyio_backend():
    return "asyncio"


def add_a_rung(rig):
    logic = rig.path.with_name("logic.yaml")
    declared = "locals:\n  Speed: DINT\n  Divisor: {type: DINT, initial: 1, writable: true}\n"
    replace_text(logic, "locals:\n", declared)
    replace_text(logic, "always:", NEW_RUNG)


async def until(plc, name, wanted):
    """The first reading of a tag that `wanted` accepts."""
    async with asyncio.timeout(PATIENCE_S), aclosing(plc.subscribe([name], 20, 30)) as batches:
        async for batch in batches:
            if name in batch and wanted(batch[name]):
                return batch[name]
    raise AssertionError("the subscription ended")


async def until_history_shows_it_bad_then_good(plc, name):
    await answer_until(
        lambda: plc.history(name, EVERYTHING),
        lambda samples: [each.good for each in samples[-2:]] == [False, True],
    )


def test_systemd_is_told_when_it_is_ready_and_its_watchdog_is_fed(rig, systemd):
    first = systemd.recv(1000).decode().splitlines()
    assert "WATCHDOG=1" in first
    assert "READY=1" not in first
    while "READY=1" not in (lines := systemd.recv(1000).decode().splitlines()):
        assert "WATCHDOG=1" in lines
    assert "WATCHDOG=1" in lines


def test_status_shows_the_logic_the_modules_and_the_outputs(rig):
    text = fumikiri("status", rig.path).stdout
    assert text.startswith("Conveyor is running")
    assert "Motor = TRUE" in text
    assert "panel at 127.0.0.1" in text
    as_json = json.loads(fumikiri("status", rig.path, "cooling", "--json").stdout)
    assert as_json["values"]["Cooling.Q"] == "TRUE"
    assert as_json["on_disk"]["application_hash"] == as_json["application_hash"]
    assert "DIFFER" not in text
    replace_text(rig.path, "opcua:", "opcua:\n  security: required")
    text = fumikiri("status", rig.path).stdout
    assert "DIFFER" in text
    assert "with a change to 'opcua'" in text


def test_prometheus_reads_the_scans_the_modules_and_the_alarms(rig):
    url = f"http://{rig.project.config.settings.metrics.listen}/metrics"
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))

    def scrape():
        with direct.open(url, timeout=PATIENCE_S) as page:
            families = text_string_to_metric_families(page.read().decode())
            return {(s.name, *s.labels.values()): s.value for f in families for s in f.samples}

    rig.ask(SetForce(name="Fan", value="on", duration_ms=HOUR_MS))
    with idle_connections(rig.project.config.settings.metrics.listen, 2 * MAX_CALLERS):
        now = rig.wait_until(lambda: (got := scrape())["fumikiri_forces",] and got)
    assert rig.wait_for_log("too many connections")["subject"] == "metrics callers"
    assert now["fumikiri_alarm_severity", "Forces"] > 0
    assert now["fumikiri_module_up", "rack"] == now["fumikiri_scan_up",] == 1
    assert now["fumikiri_scan_lateness_seconds_count",] == now["fumikiri_scans_total",] > 0


def test_unmapped_coils_are_left_alone_and_a_rebooted_module_is_put_right(rig):
    rack = rig.io.devices["rack"]
    rack.load(Table.COIL, 0, (0, 0, 1))
    rig.wait_for_pins(Motor=True, Fan=True)
    rig.io.set_input("Stop", True)
    rig.wait_for_pins(Motor=False)
    assert rack.read(Table.COIL, 2) == 1


@pytest.mark.anyio
async def test_a_dead_module_gives_bad_inputs_and_an_alarm_while_the_other_goes_on(rig):
    async with rig.client() as plc:
        rig.io.call(rig.io.disconnect("panel"))
        await until(plc, "Start", lambda reading: not reading.good)
        assert "module 'panel' at 127.0.0.1" in rig.wait_for_alarm("Module.panel")
        assert (await plc.read("Stop")).good
        assert (await plc.read("_System.IoHealthy")).value is False
        assert rig.io.output("Motor")
        rig.io.set_input("Stop", True)
        rig.wait_for_pins(Motor=False)
        rig.io.call(rig.io.reconnect("panel"))
        await until(plc, "Start", lambda reading: reading.good)
        await until_history_shows_it_bad_then_good(plc, "Start")
    assert rig.wait_for_log("module back")["subject"] == "panel"


@pytest.mark.anyio
async def test_an_invalid_input_is_safe_bad_alarmed_recorded_and_replayed(rig):
    async with rig.client() as plc:
        rig.io.set_input("Weight", 32767)
        await until(plc, "Weight", lambda reading: not reading.good)
        assert "Weight is invalid" in rig.wait_for_alarm("Input.Weight")
        assert rig.value("Weight") == "999.0"
        assert (await plc.read("Stop")).good
        rig.io.set_input("Weight", 0)
        await until_history_shows_it_bad_then_good(plc, "Weight")
    assert "Input.Weight" not in rig.alarms()
    assert fumikiri("replay", rig.path).returncode == 0


def test_a_force_reaches_the_pin_is_shown_and_names_who_set_it(rig):
    as_anna = os.environ | {"SUDO_USER": "anna"}
    done = fumikiri("force", rig.path, "motor", "off", "--for", "1 h", env=as_anna)
    assert "Motor = FALSE, forced by anna@console, for another " in done.stdout
    rig.wait_for_pins(Motor=False)
    assert rig.alarms()["Forces"] == "Forced: Motor by anna@console"
    rig.wait_until(lambda: "anna@console" in [line["user"] for line in rig.logged("force set")])
    assert fumikiri("force", rig.path, "--release").stdout == "Conveyor has no forces.\n"
    rig.wait_for_pins(Motor=True)


@pytest.mark.anyio
async def test_a_force_through_opc_ua_expires_by_itself(rig):
    async with rig.client("engineer") as plc:
        await plc.force("Fan", False, 300)
        rig.wait_until(lambda: rig.changes == [("Fan", False), ("Fan", True)])
        assert rig.wait_for_log("force expired")["subject"] == "Fan"
        await plc.force("Stop", True, HOUR_MS)
        await until(plc, "Stop", lambda reading: reading.forced)
        await until(plc, "_System.Forces", lambda reading: reading.value == 1)
        assert [(force.name, force.user) for force in await plc.forces()] == [("Stop", "engineer")]
    rig.wait_for_pins(Motor=False)


def test_a_bad_force_is_refused_with_its_reason(rig):
    for name, value, duration_ms, reason in [
        ("Motro", "on", 1000, "did you mean 'Motor'"),
        ("Limit", "1", 1000, "not an input or an output"),
        ("Motor", "maybe", 1000, "maybe"),
        ("Motor", "off", 9 * HOUR_MS, "8 h"),
    ]:
        answer = rig.ask(SetForce(name=name, value=value, duration_ms=duration_ms))
        assert (answer.refused, answer.overview.forces) == (True, [])
        assert reason in answer.text


def test_reload_shows_the_difference_keeps_the_state_and_can_be_rolled_back(rig):
    before = rig.status("Starts")
    add_a_rung(rig)
    unasked = fumikiri("reload", rig.path, input="")
    assert (unasked.returncode, rig.status().logic_hash) == (2, before.logic_hash)
    assert "+ variable Speed: DINT" in unasked.stdout
    assert "Note the belt's speed" in unasked.stdout

    assert fumikiri("reload", rig.path, "--yes").returncode == 0
    assert rig.status("Starts", "Speed").values == before.values | {"Speed": "1"}
    assert "would lose the present value of Speed" in rig.ask(RollBack()).text
    assert fumikiri("reload", rig.path, "--rollback", "--anyway").returncode == 0
    after = rig.status("Starts")
    assert (after.logic_hash, after.values) == (before.logic_hash, before.values)
    assert (after.scan_pid, rig.changes) == (before.scan_pid, [])
    assert "rolled back already" in rig.ask(RollBack(anyway=True)).text
    assert "the files on disk DIFFER: a restart would run" in fumikiri("status", rig.path).stdout


def test_an_input_whose_type_is_changed_online_still_reads_its_pin(rig):
    rig.io.set_input("Weight", 42)
    rig.wait_for_value("Weight", "42.0")
    replace_text(rig.path.with_name("logic.yaml"), "Weight: REAL", "Weight: INT")
    assert not rig.ask(Reload(apply=True)).refused
    assert rig.value("Weight") == "42"


def test_a_bad_program_changes_nothing(rig):
    before = rig.status().logic_hash
    replace_text(rig.path.with_name("logic.yaml"), "not Stop]", "not Stpo]")
    done = fumikiri("reload", rig.path, "--yes")
    assert (done.returncode, "logic.yaml:20:" in done.stderr) == (2, True)
    assert "Stpo" in rig.ask(Reload(apply=True)).text
    assert (rig.status().logic_hash, rig.changes) == (before, [])


def test_a_change_that_needs_a_restart_is_refused(rig):
    replace_text(rig.path, "scan: 10 ms", "scan: 20 ms")
    replace_text(rig.path.with_name("conveyor_io.yaml"), "coil: 1", "coil: 5")
    answer = rig.ask(Reload(apply=True))
    assert (answer.refused, answer.text) == (
        True,
        "a change to 'scan' or the I/O map needs a restart",
    )


def test_what_is_applied_is_what_was_shown(rig):
    replace_text(rig.path, "RunOn: 0 s", "RunOn: 1 s")
    shown = rig.ask(Reload(apply=False))
    assert "~ parameter RunOn" in shown.text
    replace_text(rig.path, "RunOn: 1 s", "RunOn: 1 h")
    assert "have changed since" in rig.ask(Reload(apply=True, expected_hash=shown.logic_hash)).text
    assert rig.ask(Reload(apply=False)).application_hash != shown.application_hash
    assert rig.ask(Reload(apply=True, expected_hash=shown.application_hash)).refused


@pytest.mark.anyio
async def test_one_client_cannot_apply_the_parameter_that_only_another_saw(rig):
    async with rig.client("engineer") as first, rig.client("engineer") as second:
        before = (await first.read("_System.ApplicationHash")).value
        seen = await first.reload(False)
        replace_text(rig.path, "RunOn: 0 s", "RunOn: 1 ms")
        assert (await second.reload(False)).logic_hash == seen.logic_hash
        with pytest.raises(RefusedError, match="have changed since"):
            await first.reload(True, seen.logic_hash)
        await second.reload(True, seen.logic_hash)
        await until(first, "_System.ApplicationHash", lambda reading: reading.value != before)


@pytest.mark.anyio
async def test_a_client_changes_the_logic_and_is_told_of_a_program_fault(rig):
    add_a_rung(rig)
    async with rig.client("engineer") as plc:
        change = await plc.reload(True, (await plc.reload(False)).logic_hash)
        await until(plc, "_System.LogicHash", lambda reading: reading.value == change.logic_hash)
        assert load_bundle((await plc.logic()).sources).rungs[-1].name == "Note the belt's speed"
        await plc.write("Divisor", 0)
        await until(plc, "_System.ActiveAlarms", lambda reading: "ProgramFault" in reading.value)
        with pytest.raises(RefusedError, match="has no recovery"):
            await plc.recover(False)


@pytest.mark.anyio
async def test_power_flow_is_worked_out_only_while_it_is_watched(rig):
    assert not rig.status().power_flow
    async with rig.client() as plc:
        await until(plc, "_System.PowerFlow", lambda reading: reading.value)
    rig.wait_until(lambda: not rig.status().power_flow, "power flow to end")
    assert rig.changes == []


@pytest.mark.anyio
async def test_history_has_a_command_of_one_scan_and_who_gave_it(rig):
    async with rig.client("engineer") as plc, asyncio.timeout(PATIENCE_S):
        await plc.write("Serviced", True)
        samples = await answer_until(
            lambda: plc.history("Serviced", EVERYTHING), lambda found: len(found) >= 3
        )
        assert [sample.value for sample in samples] == [False, True, False]
        events = [(event.text, event.user) for event in await plc.events(EVERYTHING)]
        assert ("Serviced: TRUE", "engineer") in events


def of_runs(events):
    return [event.kind for event in events if event.text.startswith("Runs: ")]


@pytest.mark.anyio
async def test_a_dead_scan_leaves_bad_tags_and_its_successor_runs_the_changed_logic(rig):
    add_a_rung(rig)
    changed = rig.ask(Reload(apply=True))
    rig.path.with_name("logic.yaml").unlink()
    async with rig.client() as plc, aclosing(plc.subscribe(["Motor"], 10, 30)) as batches:
        assert (await anext(batches))["Motor"].good
        os.kill(changed.overview.scan_pid, signal.SIGKILL)
        async with asyncio.timeout(PATIENCE_S):
            while not (batch := await anext(batches)) or batch["Motor"].good:
                pass
        await until(plc, "_System.Restarts", lambda reading: reading.value == 1)
        assert "Scan" in [alarm.key for alarm in await plc.alarms()]
        # The motor is no longer sealed in, so the new scan ends the dead one's alarm.
        await answer_until(plc.alarms, lambda alarms: not any(alarm.active for alarm in alarms))
        events = await answer_until(lambda: plc.events(EVERYTHING), lambda all_: of_runs(all_)[1:])
        assert of_runs(events) == ["alarm_raised", "alarm_cleared"]
    assert rig.wait_until_scanning().logic_hash == changed.logic_hash
