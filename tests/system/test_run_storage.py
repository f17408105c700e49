"""Retained values, and a disk that is full or slow."""

import asyncio
import os
import resource
import signal

import pytest

from fumikiri.controller.commands import SetForce
from fumikiri.controller.retain import decode_retained
from tests.support.controllers import Rig, conveyor, planting, replace_text

STALL_WHILE_FLAGGED = """
import os, time
def fsync(descriptor, real=os.fsync):
    while os.path.exists({flag!r}):
        time.sleep(0.02)
    real(descriptor)
os.fsync = fsync
"""


@pytest.fixture
def rig(tmp_path):
    with Rig(conveyor(tmp_path, engine="python")) as rig:
        yield rig


def start_and_stop_the_motor(rig):
    for button, motor in (("Start", True), ("Stop", False)):
        rig.io.set_input(button, True)
        rig.wait_for_pins(Motor=motor)
        rig.io.set_input(button, False)


def wait_until_saved(rig, **wanted):
    path = rig.project.config.retained_path

    def saved():
        return {slot.name: value for slot, value in decode_retained(path.read_bytes())}

    rig.wait_until(lambda: path.exists() and wanted.items() <= saved().items(), f"{wanted} on disk")


def test_retained_values_survive_kill_9_a_changed_program_and_the_servers_start(rig):
    async def set_limit():
        async with rig.client("operator") as plc:
            await plc.write("Limit", 77)

    async def read(*names):
        async with rig.client() as plc:
            return [(await plc.read(name)).value for name in names]

    rig.add_users("operator")
    rig.start()
    rig.wait_until_serving()
    asyncio.run(set_limit())
    start_and_stop_the_motor(rig)
    wait_until_saved(rig, Starts=1, Limit=77)
    rig.kill()

    added = "outputs:\n  Added: {type: LINT, initial: 5, retain: true}\n"
    replace_text(rig.path.with_name("logic.yaml"), "outputs:\n", added)
    rig.start()
    rig.wait_until_serving()
    assert asyncio.run(read("Starts", "Limit", "Added", "Fan")) == [1, 77, 5, False]

    start_and_stop_the_motor(rig)
    assert rig.stop() == 0
    wait_until_saved(rig, Starts=2)


def test_a_forced_output_is_retained_with_the_logics_own_value(rig):
    rig.start()
    rig.wait_until_scanning()
    assert not rig.ask(SetForce(name="Starts", value="99", duration_ms=3_600_000)).refused
    start_and_stop_the_motor(rig)
    wait_until_saved(rig, Starts=1)
    assert rig.io.output("Starts") == 99

    os.kill(rig.status().scan_pid, signal.SIGKILL)
    rig.wait_for_pins(Starts=1)


def test_a_full_or_slow_disk_raises_alarms_and_the_scan_goes_on(rig, tmp_path):
    flag = tmp_path / "slow"
    rig.start(env=planting(tmp_path, STALL_WHILE_FLAGGED.format(flag=str(flag))))
    rig.wait_until_serving()

    _, most = before = resource.prlimit(rig.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(rig.process.pid, resource.RLIMIT_FSIZE, (0, most))
    start_and_stop_the_motor(rig)
    assert "not being saved" in rig.wait_for_alarm("Disk.Retained")
    assert "cannot be written" in rig.wait_for_alarm("Disk.Recorder")
    start_and_stop_the_motor(rig)
    resource.prlimit(rig.process.pid, resource.RLIMIT_FSIZE, before)
    wait_until_saved(rig, Starts=2)
    rig.wait_until(lambda: not {"Disk.Retained", "Disk.Recorder"} & rig.alarms().keys())

    flag.touch()
    start_and_stop_the_motor(rig)
    assert "the disk is slow" in rig.wait_for_alarm("Disk.Retained")
    start_and_stop_the_motor(rig)
    flag.unlink()
    wait_until_saved(rig, Starts=4)
    assert rig.status().restarts == 0
