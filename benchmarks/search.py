"""The random search on one worker, through the command, beside the simulator alone."""

import json
import resource
import subprocess
import sys
import time
from tempfile import TemporaryDirectory

from benchmarks.reporting import Report, quick_run
from fumikiri.campaign.search.runs import Search
from fumikiri.sim.simulation import simulate

LINE = "builtin:config/lines/five_crossings.yaml"


def search(count: int, *options: str) -> tuple[int, float]:
    """How many runs were run, and the processor time in seconds, with start-up and shrinking."""
    with TemporaryDirectory() as folder:
        command = [sys.executable, "-m", "fumikiri", "campaign", "--random", str(count), *options]
        command += ["--json", "--workers", "1", "-o", folder, "--journal", f"{folder}/journal"]
        before_s = children_cpu_s()
        done = subprocess.run(command, capture_output=True, check=False)
    return sum(json.loads(done.stdout)["runs"].values()), children_cpu_s() - before_s


def children_cpu_s() -> float:
    """The command waits for its worker, so the worker's time is counted too."""
    usage = resource.getrusage(resource.RUSAGE_CHILDREN)
    return usage.ru_utime + usage.ru_stime


def simulated_alone(count: int) -> tuple[int, float]:
    """The same for scenarios that are drawn already, and are neither compared nor shrunk."""
    scenarios = [Search().draw(number).scenario for number in range(1, count + 1)]
    for scenario in scenarios[:10]:  # compiles the programs
        simulate(scenario)
    started_s = time.process_time()
    for scenario in scenarios:
        simulate(scenario)
    return count, time.process_time() - started_s


def rate(runs: int, cpu_s: float) -> str:
    """A speed, in words."""
    return f"{runs / cpu_s:.1f} runs a second ({runs:,} in {cpu_s:.0f} s of processor time)"


def main() -> None:
    """Measure, and compare with the targets."""
    quick = quick_run(__doc__)
    report = Report("Random search")
    count = 50 if quick else 500
    report.baseline("the simulator alone", rate(*simulated_alone(count // 5)))
    for what, options in (("drawn lines", ()), ("five crossings", (LINE,))):
        runs, cpu_s = search(count, *options)
        if quick:  # start-up outweighs so few runs
            report.baseline(what, rate(runs, cpu_s))
        else:
            report.target(what, rate(runs, cpu_s), "10 on each core", runs / cpu_s >= 10)
    report.baseline("central control", rate(*search(count // 20, "--control", "utcs")))
    # The kernel keeps only the largest child's peak, so both processes are counted as that large.
    peak_mb = 2 * resource.getrusage(resource.RUSAGE_CHILDREN).ru_maxrss / 1024
    report.target("memory, at most", f"{peak_mb:.0f} MB", "under 1,000 MB", peak_mb < 1000)
    report.finish()


if __name__ == "__main__":
    main()
