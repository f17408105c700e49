"""A real controller on Structured Text, on the Python engine, where loops last longest."""

import asyncio
import os
import signal

from fumikiri.controller.commands import Reload
from fumikiri.record.journal import BATCH_MS
from tests.support.controllers import conveyor, editing, replace_text, running
from tests.support.recordings import replayed

# A million passes of this outlast the second of silence after which a scan counts as frozen.
BELT = """\
PROGRAM Spare END_PROGRAM
PROGRAM Belt
VAR_INPUT Start, Stop : BOOL; END_VAR
VAR_OUTPUT Motor, Fan : BOOL; Starts : DINT; END_VAR
VAR {writable} Note : STRING; Heat : LREAL; END_VAR
Motor := Start; Fan := Note = 'cool'; Starts := 1;
WHILE Stop AND Start AND Fan DO Heat := SIN(COS(SIN(COS(SIN(COS(SIN(Heat))))))); END_WHILE;
END_PROGRAM
"""


async def write_note(rig):
    async with rig.client("operator") as plc:
        await plc.write("Note", "cool")


async def read_stop(rig):
    async with rig.client() as plc:
        return (await plc.read("_System.LogicStopped")).value


def test_an_endless_loop_goes_safe_is_named_is_mended_online_and_replays(tmp_path):
    (logic := tmp_path / "main.st").write_text(BELT)
    path = conveyor(tmp_path, logic="main.st#Belt", engine="python", params={})
    with editing(tmp_path / "conveyor_io.yaml") as io_map:
        io_map["modules"]["rack"] |= {"watchdog": "none", "timeout": "2 s"}
        io_map["inputs"]["Stop"]["safe"] = False
    with running(path, users=True) as (rig,):
        rig.io.set_input("Start", True)
        asyncio.run(write_note(rig))
        rig.wait_for_pins(Motor=True, Fan=True, Starts=1)

        rig.io.set_input("Stop", True)
        assert "main.st:7:1" in rig.wait_for_alarm("LogicStopped")
        rig.wait_for_pins(Motor=False, Fan=False, Starts=0)
        rig.wait_until(lambda: "main.st:7:1" in asyncio.run(read_stop(rig)), "the tag")
        assert rig.wait_until_scanning().restarts == 0

        replace_text(logic, "WHILE Stop AND", "WHILE FALSE AND")
        answer = rig.ask(Reload(apply=True))
        assert "+ line 7: WHILE FALSE" in answer.text
        rig.wait_for_pins(Motor=True, Fan=True, Starts=1)
        assert "LogicStopped" not in rig.alarms()
        rig.scan_for(2 * BATCH_MS)

        os.kill(rig.status().scan_pid, signal.SIGSTOP)  # Only a scan that computes is waited for.
        assert "froze" in rig.wait_for_log("scan down")["detail"]
        assert rig.stop() == 0
    outcome = replayed(rig.project.config.recording_path, backend="native")
    assert (outcome.mismatches, len(outcome.stops), outcome.changes) == ([], 1, 1)
