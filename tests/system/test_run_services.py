"""Each service fails alone, raises an alarm and comes back. The motor never stops for it."""

import asyncio
import shutil
import signal
from contextlib import aclosing, contextmanager
from datetime import UTC, datetime

import pytest
from asyncua import Client

from fumikiri.controller.refusal import RefusedError
from fumikiri.controller.retain import decode_retained
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.contract import Span
from fumikiri.testbench.ports import free_port
from tests.support.controllers import Rig, conveyor, planting, replace_text
from tests.support.opcua import next_change

FAIL_WHILE_FLAGGED = """
import asyncio, os, subprocess, sys, time

def plant(owner, name, flag, error):
    real = getattr(owner, name)
    def planted(*arguments, **options):
        if os.path.exists(os.path.join({folder!r}, flag)):
            if error is None:
                os.unlink(os.path.join({folder!r}, flag))
                time.sleep(1000)
            raise error
        return real(*arguments, **options)
    setattr(owner, name, planted)

if "run" in sys.orig_argv:
    from fumikiri.live.supervisor import metrics
    from fumikiri.opcua.program_view import ProgramView
    from fumikiri.opcua.server import OpcUaServer
    plant(subprocess.Popen, "__init__", "processes", BlockingIOError(11, "No process"))
    plant(ProgramView, "publish", "tags", ZeroDivisionError("planted"))
    plant(OpcUaServer, "listen", "listen", asyncio.CancelledError())
    plant(metrics, "_lateness", "metrics", ZeroDivisionError("planted"))
    plant(metrics, "_gauges", "hang", None)
"""
EVERYTHING = Span(None, None, 10)
BLIP = {"name": "Started", "when": "Blip", "severity": "critical"}
BLIP_RUNG = "{name: One scan of each start, when: [rise Motor], then: [Blip]}"


@pytest.fixture
def started(tmp_path_factory):
    """It starts with no use for its certificate, its console's socket or its port."""
    folder = tmp_path_factory.mktemp("services")
    metrics = {"listen": f"127.0.0.1:{free_port()}"}
    path = conveyor(folder, engine="python", metrics=metrics, alarms=[BLIP])
    replace_text(folder / "logic.yaml", "outputs:\n", "outputs:\n  Blip: BOOL\n")
    replace_text(folder / "logic.yaml", "rungs:\n", f"rungs:\n  - {BLIP_RUNG}\n")
    with Rig(path) as rig:
        (rig.state_dir / "console.sock").mkdir(parents=True)
        (rig.state_dir / "pki").mkdir()
        (rig.state_dir / "pki" / "own.pem").touch()
        (folder / "listen").touch()
        rig.io.set_input("Start", True)
        rig.start(env=planting(folder, FAIL_WHILE_FLAGGED.format(folder=str(folder))))
        rig.wait_for_pins(Motor=True)
        yield rig


@pytest.fixture
def rig(started):
    started.changes.clear()
    yield started
    assert ("Motor", False) not in started.changes


@pytest.fixture
def mended(rig):
    (rig.state_dir / "console.sock").rmdir()
    rig.path.with_name("listen").unlink()
    rig.wait_until_serving()
    return rig


@contextmanager
def failing(rig, flag, alarm):
    rig.path.with_name(flag).touch()
    yield
    rig.path.with_name(flag).unlink()
    rig.wait_until(lambda: alarm not in rig.alarms(), f"{alarm} to clear")


def test_the_logic_runs_without_a_console_a_port_or_a_certificate_and_each_comes_back(rig):
    def down():
        return {line["subject"] for line in rig.logged("service down")}

    rig.wait_until(lambda: down() == {"Service.Console", "Service.OpcUa"})
    (rig.state_dir / "console.sock").rmdir()
    rig.wait_until_scanning()
    with failing(rig, "listen", "Service.OpcUa"):
        assert "OPC UA is down" in rig.wait_for_alarm("Service.OpcUa")
    assert "cannot use the key and certificate" in rig.wait_for_alarm("Certificate")
    CertificateStore(rig.state_dir, rig.name).renew()
    rig.wait_until(lambda: not rig.alarms(), "every alarm to clear")


def test_power_flow_and_history_wait_until_a_process_can_be_started(mended):
    async def watch_and_ask():
        async with mended.client() as plc, aclosing(plc.subscribe(["_System.PowerFlow"])) as flow:
            with failing(mended, "processes", "Service.History"):
                await anext(flow)
                with pytest.raises(RefusedError):
                    await plc.history("Motor", EVERYTHING)
                assert "no process" in mended.wait_for_alarm("Service.History")
                assert "no process" in mended.wait_for_alarm("Service.PowerFlow")
            while not (await next_change(flow))["_System.PowerFlow"].value:
                pass
            return await plc.history("Motor", EVERYTHING)

    assert asyncio.run(watch_and_ask())[-1].value is True


def test_an_alarm_of_one_scan_before_opc_ua_was_up_is_kept_and_is_the_one_in_history(mended):
    async def live_and_recorded():
        async with mended.client() as plc, Client(mended.url, timeout=60) as scada:
            live = {alarm.key: alarm for alarm in await plc.alarms()}
            past = await scada.nodes.server.read_event_history(datetime(2000, 1, 1, tzinfo=UTC))
        return live, {e.EventId.hex(): (e.Time, e.Severity) for e in past}

    live, recorded = asyncio.run(live_and_recorded())
    assert not live["Started"].active
    for key, severity in {"Started": 1000, "Certificate": 800}.items():
        assert recorded[live[key].event_id] == (live[key].changed_at, severity)


def test_tags_that_cannot_be_kept_up_turn_bad(mended):
    async def is_good():
        async with mended.client() as plc:
            return (await plc.read("Motor")).good

    with failing(mended, "tags", "Service.Tags"), failing(mended, "metrics", "Service.Metrics"):
        assert "planted" in mended.wait_for_alarm("Service.Tags")
        assert not asyncio.run(is_good())
        assert "planted" in mended.wait_for_alarm("Service.Metrics")
    assert asyncio.run(is_good())


def test_a_deleted_state_folder_is_made_again_with_the_retained_values(mended):
    retained = mended.project.config.retained_path
    shutil.rmtree(mended.state_dir.rename(mended.state_dir.with_name("gone")))
    mended.wait_until(retained.exists, "the retained values")
    assert {slot.name: value for slot, value in decode_retained(retained.read_bytes())}["Starts"]
    mended.wait_until_scanning()
    assert "was deleted" in mended.wait_for_alarm("Disk.State")


def test_a_stop_does_not_wait_for_services_that_hang(started):
    flag = started.path.with_name("hang")
    flag.touch()
    started.wait_until(lambda: not flag.exists(), "the event loop to hang")
    assert started.stop(signal.SIGTERM) == 0
    assert started.io.output("Motor") is False
    assert started.logged("services left unfinished")
