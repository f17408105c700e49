"""How fast a day of a networked crossing replays, and how large its recording is."""

import tempfile
import time
from collections import deque
from pathlib import Path

from benchmarks.reporting import Report, quick_run
from fumikiri.engine.backend import Backend
from fumikiri.engine.compiler import compile_program
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from fumikiri.program.model import Section
from fumikiri.record.history import History
from fumikiri.record.wording import format_length
from fumikiri.sim.simulation import Simulation
from tests.support.recordings import MORNING_MS, Run, Tap, jittered_times_ms, replayed
from tests.support.sim import make_scenario

LINE = shipped("config/lines/suburban.yaml").read_text()
RECORDED = "C"


class Crossing:
    """A controller that meets a simulated day's trains again, this time with every heartbeat."""

    def __init__(self, simulation: Simulation, tap: Tap, name: str) -> None:
        self.controller = simulation.controller(name)
        self.inputs = deque(each for each in tap.changes if each[1].section is Section.INPUT)
        self.due_ms = 0


def a_day(minutes: int) -> tuple[dict[str, Crossing], int]:
    """Three crossings ready for a train each way every 8 minutes, and the time on their clocks.

    An end point of the recorded crossing fails for the last quarter.
    """
    each = "speed: 90 km/h, length: 80 m, every: 8 min"
    scenario = make_scenario(
        LINE,
        f"duration: {minutes} min\ntrains:\n"
        f"  - {{id: out, direction: outbound, enter: 60 s, {each}}}\n"
        f"  - {{id: in, direction: inbound, enter: 300 s, {each}}}\n"
        f"faults: [{{at: {45 * minutes} s, crossing: C, detector: outbound.end, kind: failed}}]",
    )
    rehearsal, ready = Simulation(scenario), Simulation(scenario)
    taps = {each.name: Tap(rehearsal.controller(each.name)) for each in rehearsal.plan.crossings}
    rehearsal.run_until(scenario.duration_ms)
    crossings = {name: Crossing(ready, tap, name) for name, tap in taps.items()}
    return crossings, max(tap.start_ms for tap in taps.values()) + 10


def record(path: Path, minutes: int) -> int:
    """Scan the recorded crossing every 10 ms, and the others when due. Count its telegrams."""
    crossings, start_ms = a_day(minutes)
    telegrams = 0
    with Run(path, crossings[RECORDED].controller, wall_ms=MORNING_MS - start_ms) as run:
        for run.now_ms in jittered_times_ms(start_ms, start_ms + minutes * 60_000):
            for name, crossing in crossings.items():
                while crossing.inputs and crossing.inputs[0][0] <= run.now_ms:
                    crossing.controller.set_input(*crossing.inputs.popleft()[1:])
                    crossing.due_ms = 0
                if name == RECORDED or run.now_ms >= crossing.due_ms:
                    step = crossing.controller.step(run.now_ms, run.now_ms - start_ms)
                    crossing.due_ms = min(step.next_scan_ms, step.next_link_ms + start_ms)
                    for peer, telegram in step.telegrams:
                        crossings[peer].controller.receive(name, telegram)
                        crossings[peer].due_ms = 0
                        telegrams += peer == RECORDED
    return telegrams


def describe(report: Report, path: Path, minutes: int) -> None:
    """Record, and show that the day was a busy one."""
    started_s = time.process_time()
    telegrams = record(path, minutes)
    speed = minutes * 60 / (time.process_time() - started_s)
    report.baseline("running and recording every scan", f"{speed:,.0f} x real time")
    warnings = History(path).values("Warning", None, None, 10_000)
    modes = History(path).values("Mode", None, None, 10)
    assert len(modes) == 2, "the crossing should go from Network to Fallback, and nowhere else"
    report.baseline("recorded", f"{len(warnings) // 2} warnings, {telegrams:,} telegrams heard")
    size_mb = path.stat().st_size / 1e6
    report.baseline("size", f"{size_mb:.2f} MB for {format_length(minutes * 60_000)}")


def main() -> None:
    """Run the benchmark."""
    minutes = 20 if quick_run(__doc__) else 24 * 60
    report = Report("Replay of a networked crossing at a jittered 10 ms scan")
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder) / "recording.db"
        describe(report, path, minutes)
        for backend in Backend:
            started_s = time.process_time()
            outcome = replayed(path, backend=backend)
            speed = outcome.recorded_ms / 1000 / (time.process_time() - started_s)
            measured = f"{outcome.counts.total()} differences in {outcome.scans:,} scans"
            report.target(f"{backend} engine", measured, "none", not outcome.mismatches)
            figure = f"{speed:,.0f} x real time, loading included"
            if backend is Backend.NATIVE:
                report.target(f"{backend} engine", figure, "at least 1,000", speed >= 1000)
            else:
                report.baseline(f"{backend} engine", figure)
        other = compile_program(load_program(shipped("logic/conventional.yaml")), track_idle=True)
        found = replayed(path, other=other).counts["LampsOff"]
        report.target("conventional logic", f"{found} differences in the lamps", "some", found > 0)
    report.finish()


if __name__ == "__main__":
    main()
