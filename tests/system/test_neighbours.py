"""The same faults, made to real processes and sockets and in the simulator, give the same modes."""

import asyncio
from dataclasses import replace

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


async def settle(bench, panel, expected):
    steady = 0
    for _ in range(600):
        steady = steady + 1 if real_modes(bench, panel) == expected else 0
        if steady == 5:
            break
        await asyncio.sleep(0.1)
    return real_modes(bench, panel)


async def until_far_witnesses_are_aligned(installation):
    """The simulator starts so. Network needs only the near ones, and so may show sooner."""
    for name, sides in FAR_WITNESSES.items():
        async with connect(installation.cubicles[name].opcua) as client, asyncio.timeout(60):
            for side in sides:
                while not (await client.read(f"{side}.Second.Live")).value:  # noqa: ASYNC110
                    await asyncio.sleep(0.1)


async def follow_on_the_bench(steps, expected, folder):
    installation = install_crossings(plan_line(LINE), folder)
    panel = Panel(installation)
    async with CrossingsBench(installation).running() as bench:
        following = asyncio.create_task(panel.follow())
        await asyncio.wait_for(CrossingsScript(bench, panel, print).commission(), 120)
        assert await settle(bench, panel, expected[0]) == expected[0]
        await until_far_witnesses_are_aligned(installation)
        for fault, modes in zip(steps, expected[1:], strict=True):
            await bench.set_fault(fault, present=fault not in bench.view.faults)
            assert await settle(bench, panel, modes) == modes, fault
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
