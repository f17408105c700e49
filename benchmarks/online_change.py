"""Online changes of a crossing's logic while trains pass: does a pin or a scan notice?"""

import random
import tempfile
import threading
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from benchmarks.reporting import Report, quick_run
from fumikiri.controller.commands import Reload, RollBack
from tests.support.controllers import editing, quick_line, run_train, running

ROLL_BACK_EVERY = 5


def revise(logic_path, original, number):
    """Add a rung, and an array ahead of every other local, so that all their state must move."""
    logic_path.write_text(original)
    with editing(logic_path) as program:
        added = {"Spare": f"ARRAY[0..{number}] OF DINT", "Revision": "DINT"}
        program["locals"] = added | program["locals"]
        program["rungs"].append({"name": "Note the revision", "then": [f"Revision := {number}"]})


def one_train(rig, pause_s):
    """What the pins did from a train's coming until the road was open and quiet again."""
    rig.changes.clear()

    def linger():
        rig.wait_for_pins(GatesHeldUp=False)
        time.sleep(pause_s)
        rig.changes.append(("the train reaches the road", None))

    run_train(rig, in_approach=linger)
    time.sleep(pause_s)
    return list(rig.changes)


def trains_until(rig, finished):
    """Trains at uneven intervals, so that swaps fall in every phase of a warning."""
    pauses = random.Random(1)
    passages = []
    while not finished.is_set():
        passages.append(one_train(rig, pauses.uniform(0.1, 0.6)))
    return passages


def change(rig, command):
    """Make one change. Give the scans missed meanwhile, and whether the road was warned."""
    before = rig.status().timing
    answer = rig.ask(command)
    assert not answer.refused, answer.text
    warned = not rig.io.output("LampsOff")
    time.sleep(0.1)  # The next snapshot counts the scan that followed the swap.
    after = rig.status().timing
    return after.missed_scans - before.missed_scans, after.scans - before.scans, warned


def change_repeatedly(rig, times):
    """Each change is compiled first, so that `change` spans little more than the swap."""
    logic_path = rig.path.parent / "logic" / "double_track.yaml"
    original = logic_path.read_text()
    for number in range(1, times + 1):
        if number % ROLL_BACK_EVERY == 0:
            yield change(rig, RollBack(anyway=False))
        else:
            revise(logic_path, original, number)
            yield change(
                rig, Reload(apply=True, expected_hash=rig.ask(Reload(apply=False)).logic_hash)
            )


def main():
    """Compare each train's pins with those of a train that met no change."""
    times = 5 if quick_run(__doc__) else 100
    report = Report(f"{times} online changes of the double-track logic")
    finished = threading.Event()
    with (
        tempfile.TemporaryDirectory() as folder,
        running(*quick_line(Path(folder), "C")) as (rig,),
        ThreadPoolExecutor(1) as railway,
    ):
        rig.recover()
        rig.wait_for_pins(LampsOff=True, GatesHeldUp=True, FaultLampOff=True)
        undisturbed = one_train(rig, 0.1)
        traffic = railway.submit(trains_until, rig, finished)
        try:
            results = list(change_repeatedly(rig, times))
        finally:
            finished.set()
        passages, end, swaps = traffic.result(), rig.status(), len(rig.logged("logic changed"))
    missed, scans, warned = map(sum, zip(*results, strict=True))
    odd = sum(passage != undisturbed for passage in passages)
    report.baseline("swaps, and those during a warning", f"{swaps}, {warned}")
    report.baseline("priority of the scan", "real-time" if end.realtime else "ordinary")
    report.baseline("longest scan, swap included", f"{end.timing.longest_scan_us / 1000:.1f} ms")
    between = f"{end.timing.missed_scans - missed} of {end.timing.scans - scans:,}"
    report.baseline("scans missed between changes", between)
    report.target("scans missed during changes", f"{missed} of {scans:,}", "0", not missed)
    report.target("trains whose pins differed", f"{odd} of {len(passages)}", "0", not odd)
    report.target("restarts of the scan", f"{end.restarts}", "0", not end.restarts)
    report.finish()


if __name__ == "__main__":
    main()
