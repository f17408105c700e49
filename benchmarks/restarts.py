"""Three linked crossings start, stall and stop in a seeded order: does anything stick?"""

import os
import random
import signal
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

from benchmarks.reporting import Report, percentile, quick_run
from fumikiri.live.supervisor.console.client import UnreachableError
from tests.support.controllers import PATIENCE_S, quick_line, running

MAX_LINK_S, MAX_STOP_S = 10, 5
LONGEST_STALL_S = 4.0


class Line:
    """The three, and how long each of their stops took."""

    def __init__(self, rigs):
        self.rigs = rigs
        self.chance = random.Random(1)
        self.stops_s, self.bad_endings = [], []
        self.counts = Counter()

    def start(self, rigs):
        """Start them at once."""
        self.counts["starts"] += len(rigs)
        for rig in rigs:
            rig.start()

    def some(self, most=3):
        """One of them more often than two, and two more often than all."""
        return self.chance.sample(self.rigs, min(most, self.chance.choice((1, 1, 1, 2, 2, 3))))

    def stop(self, rigs, *, statuses=(0,)):
        """Signal them at once, and wait for each."""
        send = self.chance.choice((os.kill, os.killpg))
        how = self.chance.choice((signal.SIGTERM, signal.SIGINT))
        began_s = time.monotonic()
        self.counts["stops"] += len(rigs)
        for rig in rigs:
            send(rig.process.pid, how)
        for rig in rigs:
            try:
                status = rig.process.wait(PATIENCE_S)
            except subprocess.TimeoutExpired:
                rig.kill()
                status = "hung"
            self.stops_s.append(time.monotonic() - began_s)
            if status not in statuses:
                self.bad_endings.append(f"{rig.name}: {status}\n{rig.log_text()[-2000:]}")

    def seconds_until_linked(self):
        """Until every link is usable, on a telegram that is newer than this call."""
        began_s = time.monotonic()
        while (waited_s := time.monotonic() - began_s) < PATIENCE_S:
            with suppress(UnreachableError):
                links = [link for rig in self.rigs for link in rig.status().links]
                if all(link.usable and link.age_ms <= 1000 * waited_s for link in links):
                    break
            time.sleep(0.1)
        return time.monotonic() - began_s


def restart(line):
    """An orderly stop."""
    line.stop(rigs := line.some())
    line.start(rigs)


def cut_the_power(line):
    """No process has a last word."""
    for rig in (rigs := line.some()):
        rig.kill()
    line.start(rigs)


def stop_with_the_module(line):
    """The modules go at the same moment as the controllers."""
    for rig in (rigs := line.some()):
        rig.io.call(rig.io.disconnect())
    line.stop(rigs)
    for rig in rigs:
        rig.io.call(rig.io.reconnect())
    line.start(rigs)


def stop_while_starting(line):
    """Python needs a moment before it can catch a signal, and until then the signal ends it."""
    line.stop(rigs := line.some(1))
    line.start(rigs)
    time.sleep(line.chance.uniform(0.1, 3))
    line.stop(rigs, statuses=(0, -signal.SIGTERM, -signal.SIGINT))
    line.start(rigs)


def stop_beside_a_frozen_neighbour(line):
    """Its goodbye is never answered."""
    frozen, stopped = line.chance.sample(line.rigs, 2)
    os.killpg(frozen.process.pid, signal.SIGSTOP)
    line.stop([stopped])
    line.start([stopped])
    time.sleep(line.chance.uniform(0, LONGEST_STALL_S))
    os.killpg(frozen.process.pid, signal.SIGCONT)


def stall(line):
    """Supervisors freeze, with their scans or without."""
    send, rigs = line.chance.choice((os.kill, os.killpg)), line.some()
    line.counts["stalls"] += len(rigs)
    for rig in rigs:
        send(rig.process.pid, signal.SIGSTOP)
    time.sleep(line.chance.uniform(0, LONGEST_STALL_S))
    for rig in rigs:
        send(rig.process.pid, signal.SIGCONT)


def starve_while_starting(line):
    """They get the processor only in fits, so that handshakes are cut at any point."""
    line.stop(rigs := line.some(2))
    line.start(rigs)
    for _ in range(12):
        starved = line.chance.choice(line.rigs)
        os.killpg(starved.process.pid, signal.SIGSTOP)
        time.sleep(line.chance.uniform(0, 0.7))
        os.killpg(starved.process.pid, signal.SIGCONT)


TROUBLES = {
    stall: 8,
    restart: 3,
    cut_the_power: 1,
    stop_with_the_module: 2,
    stop_while_starting: 1,
    stop_beside_a_frozen_neighbour: 1,
    starve_while_starting: 1,
}


def spread(samples_s):
    """For the report."""
    return f"{len(samples_s)}: p50 {percentile(samples_s, 50):.1f} s, worst {max(samples_s):.1f} s"


def main():
    """After each trouble, wait until all the links are back."""
    rounds = 15 if quick_run(__doc__) else 500
    report = Report(f"{rounds} troubles at three linked crossings")
    with tempfile.TemporaryDirectory() as folder, running(*quick_line(Path(folder), "BCD")) as rigs:
        line = Line(rigs)
        line.seconds_until_linked()
        report.baseline("links usable with no trouble", f"{line.seconds_until_linked():.1f} s")
        troubles = line.chance.choices(list(TROUBLES), list(TROUBLES.values()), k=rounds)
        linked_s = []
        for number, trouble in enumerate(troubles, 1):
            trouble(line)
            linked_s.append(line.seconds_until_linked())
            if linked_s[-1] > MAX_LINK_S:
                report.baseline(f"{number}, {trouble.__name__}", f"{linked_s[-1]:.1f} s")
            if number % 50 == 0:
                report.baseline("so far", f"links {spread(linked_s)}; stops {spread(line.stops_s)}")
    counts = Counter(trouble.__name__.replace("_", " ") for trouble in troubles)
    report.baseline("in all", ", ".join(f"{count} {what}" for what, count in line.counts.items()))
    report.baseline("troubles", ", ".join(f"{count} {name}" for name, count in counts.items()))
    report.target(
        "links usable again", spread(linked_s), f"{MAX_LINK_S} s", max(linked_s) <= MAX_LINK_S
    )
    report.target("stops", spread(line.stops_s), f"{MAX_STOP_S} s", max(line.stops_s) <= MAX_STOP_S)
    endings = "\n".join([f"{len(line.bad_endings)}", *line.bad_endings])
    report.target("stops that ended badly", endings, "0", not line.bad_endings)
    report.finish()


if __name__ == "__main__":
    main()
