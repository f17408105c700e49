"""Central control: closures, seeded timetables, the cost of a cycle, and headway."""

import os
import resource
import statistics
import time
from collections import Counter
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from pathlib import Path

from benchmarks.reporting import Report, quick_run
from benchmarks.utcs_crowd import Crowd
from benchmarks.utcs_headway import headway_chart, measure_headways
from fumikiri.sim.results import Result
from fumikiri.sim.scenario_loader import load_scenario
from fumikiri.sim.simulation import simulate
from tests.support.seeded_central import run_seed

ROOT = Path(__file__).resolve().parents[1]
CHART = ROOT / "docs" / "images" / "headway.svg"


def closures(report: Report) -> None:
    """The same three trains under central and under local control."""
    scenario = load_scenario(ROOT / "tests" / "cases" / "utcs" / "mixed.yaml")
    central, local = simulate(scenario), simulate(replace(scenario, is_central=False))

    def closure_s(result: Result) -> float:
        spells = (spell for each in result.crossings.values() for spell in each.warning)
        return sum(end_s - start_s for start_s, end_s in spells) / len(result.passages)

    pairs = zip(central.passages, local.passages, strict=True)
    delay_s = max(one.arrive_s - other.arrive_s for one, other in pairs)
    saved_s = closure_s(local) - closure_s(central)
    report.baseline("closure for each passage under local control", f"{closure_s(local):.1f} s")
    report.target(
        "closure under central control",
        f"{closure_s(central):.1f} s, {saved_s:.1f} s less; worst delay {delay_s:.2f} s; "
        f"{len(central.violations)} violations",
        "10 s less, no delay, no violation",
        saved_s >= 10 and delay_s < 0.005 and not central.violations,
    )


def cycles(report: Report, count: int) -> None:
    """Judge every telegram in, run the step, and sign every telegram out."""
    crowds = {trains: Crowd(trains) for trains in (100, 1000)}
    samples: dict[int, list[float]] = {trains: [] for trains in crowds}
    for _ in range(count):
        for trains, crowd in crowds.items():
            samples[trains].append(crowd.cycle() * 1000)
    few_ms, many_ms = (statistics.median(each) for each in samples.values())
    report.baseline("one cycle with 100 trains, median CPU time", f"{few_ms:.1f} ms")
    measured = f"{many_ms:.1f} ms (worst {max(samples[1000]):.1f} ms)"
    report.target("one cycle with 1,000 trains", measured, "under 100 ms", many_ms < 100)
    ratio = many_ms / few_ms
    report.target("1,000 trains against 100", f"{ratio:.1f} times", "at most 12", ratio <= 12)
    moving = crowds[1000].moving()
    report.target("trains running at the end", f"{moving:,}", "all", moving == 1000)
    peak_mb = resource.getrusage(resource.RUSAGE_SELF).ru_maxrss / 1000
    what = "peak memory, with the simulated trains and terminals"
    report.target(what, f"{peak_mb:.0f} MB", "under 500 MB", peak_mb < 500)


def timetables(report: Report, count: int) -> None:
    """Single track with loops, and one to three faults each."""
    started_s = time.monotonic()
    with ProcessPoolExecutor(os.cpu_count()) as pool:
        outcomes = list(pool.map(run_seed, range(count), chunksize=5))
    faults = Counter(kind.value for each in outcomes for kind in each.faults)
    report.baseline("faults", ", ".join(f"{n} {kind}" for kind, n in faults.most_common()))
    arrived, barred = (
        sum(getattr(each, key) for each in outcomes) for key in ("arrived", "barred")
    )
    unavoidable = sum(each.unavoidable for each in outcomes)
    report.baseline(
        "trains",
        f"{arrived:,} arrived, {barred} waited behind a lasting fault, "
        f"{unavoidable} met an unavoidable obstacle",
    )
    failed = [seed for seed, each in enumerate(outcomes) if each.problems]
    report.target(
        f"{count:,} seeded timetables, in {time.monotonic() - started_s:.0f} s",
        f"{len(failed)} with a violation or a stranded train {failed[:10] or ''}".strip(),
        "none",
        not failed,
    )


def headways(report: Report, quick: bool) -> None:
    """The least interval at which a follower never brakes."""
    measured = measure_headways((90,) if quick else (40, 60, 80, 100, 120))
    for name, by_speed in measured.items():
        figures = ", ".join(
            f"{headway_s:.1f} s at {kmh} km/h" for kmh, headway_s in by_speed.items()
        )
        report.baseline(f"headway, {name.lower()}", figures)
    if not quick:
        CHART.write_text(headway_chart(measured), encoding="utf-8")


if __name__ == "__main__":
    is_quick = quick_run(__doc__)
    results = Report("Central control")
    cycles(results, 10 if is_quick else 60)
    closures(results)
    headways(results, is_quick)
    timetables(results, 20 if is_quick else 1000)
    results.finish()
