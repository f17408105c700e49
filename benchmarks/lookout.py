"""The track workers' alarm: lateness, earliness, silence, the real logs, and a full load."""

import tempfile
import time
from collections import Counter
from pathlib import Path

from benchmarks.lookout_load import measure_load
from benchmarks.reporting import Report, quick_run
from fumikiri.lookout.gnss.logs import load_fixes
from fumikiri.lookout.maps.geojson import load_tracks
from fumikiri.lookout.maps.locator import Locator
from fumikiri.lookout.maps.network import Network
from fumikiri.lookout.screening import Screen
from tests.support import real_logs
from tests.support.lookout_passes import run_pass
from tests.support.sim import line_text, run
from tests.support.tools import ROOT

_DATA = ROOT.parent / "shared" / "data" / "gnss"
_LINE = line_text(tracks="single", length="10 km")
_TRAIN = "{id: 1M, direction: outbound, enter: 60 s, speed: 90 km/h, length: 80 m}"


def main() -> None:
    """Measure each target."""
    quick = quick_run(__doc__)
    report = Report("Lookout")
    _passes(report, 300 if quick else 10_000)
    _good_data(report)
    _silence(report)
    if _DATA.exists():
        _real_logs(report)
    else:
        report.baseline("the real logs", "not measured: they are not beside the checkout")
    measure_load(report, *((50, 200, 10) if quick else (500, 2000, 60)))
    report.finish()


def _passes(report: Report, count: int) -> None:
    started_s, seen, broken = time.process_time(), Counter[str](), []
    for seed in range(count):
        result = run_pass(seed)
        seen.update([*result.features, *{state for _, state in result.states}])
        broken += [seed] * bool(result.violations)
    measured = f"{len(broken)} late or missing" + (f", seeds {broken[:10]}" if broken else "")
    report.target(f"{count:,} seeded passes", measured, "none", not broken)
    parts = ", ".join(
        f"{seen[each]:,} {each}" for each in ("tunnel", "stop", "reversal", "failure")
    )
    report.baseline("passes with each", f"{parts}; {time.process_time() - started_s:.0f} s of CPU")


def _good_data(report: Report) -> None:
    places_m = range(4000, 4150, 5)  # every phase of the 2 s reports and the 3 s feed
    workers = ", ".join(f"{{id: g{at_m}, at: {at_m} m}}" for at_m in places_m)
    told = run(_LINE, f"duration: 10 min\ntrains: [{_TRAIN}]\nworkers: [{workers}]").workers
    early_s = [60 + (at_m - 1500) / 25 - _first(told[f"g{at_m}"], "alarm") for at_m in places_m]
    failures = sum(state == "failure" for states in told.values() for _, state in states)
    measured = f"{min(early_s):.1f} to {max(early_s):.1f} s early, {failures} failures"
    met = 0 <= min(early_s) <= max(early_s) <= 10 and not failures
    report.target("alarm with good data at 90 km/h", measured, "0 to 10 s, none", met)


def _silence(report: Report) -> None:
    start = f"duration: 3 min\ntrains: [{_TRAIN}]\nworkers: [{{id: gang, at: 6 km}}]\n"
    for part in ("train: 1M", "worker: gang"):
        for kind in ("radio_lost", "gnss_lost"):
            delays_s = []
            for at_s in range(120, 126):
                faults = f"faults: [{{at: {at_s} s, {part}, kind: {kind}}}]"
                delays_s.append(
                    _first(run(_LINE, start + faults).workers["gang"], "failure") - at_s
                )
            what = f"failure after a {part.partition(':')[0]}'s {kind}"
            report.target(what, f"within {max(delays_s):.0f} s", "10 s", max(delays_s) <= 10)


def _real_logs(report: Report) -> None:
    network = Network(load_tracks(_DATA / real_logs.NETWORK))
    fixes = load_fixes(_DATA / real_logs.CLEAN_LOG)

    def usable(screen: Screen) -> float:
        locator = Locator(network, screen)
        return sum(locator.locate(fix).flaw is None for fix in fixes) / len(fixes)

    share = usable(Screen(250 / 3.6))
    report.target("clean log, fixes usable", f"{share:.1%}", "at least 99%", share >= 0.99)
    strict = usable(Screen(250 / 3.6, bridge_ms=0))
    report.baseline("the same, refusing every extrapolated fix", f"{strict:.1%}")
    with tempfile.TemporaryDirectory() as folder:
        worst_m, judged, unwarned, _ = real_logs.replay_bad_log(_DATA, Path(folder), 50)
    report.target("bad log, furthest fix used", f"{worst_m:.1f} m off", "50 m", worst_m <= 50)
    measured = f"{len(unwarned)} of {judged:,} gang-seconds"
    report.target("bad log, unwarned within 1,500 m", measured, "none", not unwarned)


def _first(states: list[tuple[float, str]], wanted: str) -> float:
    return next((time_s for time_s, state in states if state == wanted), float("inf"))


if __name__ == "__main__":
    main()
