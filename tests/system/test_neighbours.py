"""The same faults, made to real processes and sockets and in the simulator, give the same modes."""

import asyncio
from contextlib import suppress
from dataclasses import replace
from functools import partial

import pytest

from fumikiri.demo.crossings.main import DEMO_LINE
from fumikiri.demo.crossings.script import CrossingsScript
from fumikiri.files.paths import shipped
from fumikiri.opcua.client import connect
from fumikiri.railway.line import Detector
from fumikiri.railway.line_loader import load_line
from fumikiri.railway.planning.planner import plan_line
from fumikiri.sim.scenario import LINK_FAULTS, Fault, FaultKind, Scenario
from fumikiri.sim.simulation import simulate
from fumikiri.testbench.crossings.bench import CrossingsBench
from fumikiri.testbench.crossings.installation import install_crossings
from fumikiri.testbench.panel import Panel
from tests.support.opcua import answer_until, eventually

LINE = load_line(shipped(DEMO_LINE))
STEP_MS = 60_000
END_POINT = Fault(FaultKind.FAILED, "C", Detector.OUTBOUND_END)
FAR_WITNESSES = {"B": ("Outbound.Down", "Inbound.Up"), "D": ("Outbound.Up", "Inbound.Down")}


def simulated_modes(steps):
    """The modes a while after each step. A fault's first step makes it, and its second ends it."""
    faults = {}
    for number, fault in enumerate(steps):
        now_ms = (number + 1) * STEP_MS
        if made := faults.get(fault):
            faults[fault] = replace(made, for_ms=now_ms - made.at_ms)
        else:
            faults[fault] = replace(fault, at_ms=now_ms)
    duration_ms = (len(steps) + 1) * STEP_MS
    result = simulate(Scenario("steps", LINE, duration_ms, faults=tuple(faults.values())))
    return [
        {
            name: [mode for at_s, mode in crossing.modes if at_s * 1000 < until_ms][-1]
            for name, crossing in result.crossings.items()
        }
        for until_ms in range(STEP_MS, duration_ms + 1, STEP_MS)
    ]


def real_modes(bench, panel):
    """A controller that gives no answer is in Failure, provided that its road is warned."""
    return {
        name: known.get("Mode", "Failure" if bench.view.roads[name].lit else "unprotected")
        for name, known in panel.crossings.items()
    }


async def until_modes_are(expected, bench, panel):
    with suppress(AssertionError):
        await eventually(lambda: real_modes(bench, panel) == expected, timeout_s=60)
    assert real_modes(bench, panel) == expected, panel.crossings


async def until_true(installation, crossing, *tags):
    async with connect(installation.cubicles[crossing].opcua) as client:
        for tag in tags:
            await answer_until(partial(client.read, tag), lambda reading: reading.value)


async def follow_on_the_bench(steps, expected, folder):
    installation = install_crossings(plan_line(LINE), folder)
    panel = Panel(installation)
    async with CrossingsBench(installation).running() as bench:
        following = asyncio.create_task(panel.follow())
        await asyncio.wait_for(CrossingsScript(bench, panel, print).commission(), 120)
        await until_modes_are(expected[0], bench, panel)
        # The simulator starts with every witness aligned. Network needs only the near ones.
        for crossing, sides in FAR_WITNESSES.items():
            await until_true(installation, crossing, *(f"{side}.Second.Live" for side in sides))
        for fault, modes in zip(steps, expected[1:], strict=True):
            ends = fault in bench.view.faults
            await bench.set_fault(fault, present=not ends)
            if ends:
                # A mode that is to stay as it is shows nothing until the neighbour is back.
                await eventually(lambda: all(panel.crossings.values()), timeout_s=60)
                await until_true(installation, "C", f"_System.Links.{fault.subject}.Usable")
            await until_modes_are(modes, bench, panel)
        following.cancel()


def twice(kind, crossing):
    return [Fault(kind, crossing)] * 2


@pytest.mark.parametrize(
    ("steps", "modes_at_c"),
    [
        pytest.param(
            [
                *(step for kind in LINK_FAULTS for step in twice(kind, "B")),
                *(END_POINT, Fault(FaultKind.FROZEN, "D")),
            ],
            ["Network", *["Local", "Network"] * len(LINK_FAULTS), "Fallback", "Failure"],
            id="every link fault, then a frozen witness",
        ),
        pytest.param(
            [END_POINT, *twice(FaultKind.POWER_LOST, "D")],
            ["Network", "Fallback", "Failure", "Failure"],
            id="a killed witness, which returns with its counts lost",
        ),
    ],
)
def test_real_neighbours_give_the_modes_that_the_simulator_does(steps, modes_at_c, tmp_path):
    expected = simulated_modes(steps)
    assert [modes["C"] for modes in expected] == modes_at_c
    asyncio.run(follow_on_the_bench(steps, expected, tmp_path))
