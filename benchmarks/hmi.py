"""The HMI in Chromium, on three real crossings: how soon it shows, and what watching it costs.

The first view is also timed on a line of 114 crossings. No small machine can run that many
controllers, so there each is only its real OPC UA server, held at rest. They take 2.5 GB;
see tests/support/long_line.py.

benchmarks/editor.py times the opening of a 1,000-rung program.
"""

import queue
import random
import statistics
import tempfile
import time
from contextlib import ExitStack
from functools import partial
from pathlib import Path

import psutil
from playwright.sync_api import expect

from benchmarks.reporting import Report, percentile, quick_run
from tests.support.browser import DESKTOP, PHONE, chromium
from tests.support.controllers import quick_line, run_train, running
from tests.support.hmi import running_hmi
from tests.support.long_line import long_line, standing_in

BROWSERS = 20
SCAN_MS = 10
LONG_LINE = 114
TO_LOSE = 38
VIEWS = {"line": ".detector", "c/C/crossing": ".past svg", "c/C/tags": "tr[data-quality]"}

# Each script notes the time of day once the frame that shows the change has been painted.
AFTER_PAINT = "const painted = (done) => requestAnimationFrame(() => setTimeout(done));"
NOTE_FIRST_VIEW = f"""(live, lost) => {{ {AFTER_PAINT}
    const count = (selector) => document.querySelectorAll(selector).length;
    window.firstView = new Promise((resolve) => new MutationObserver((_, observer) => {{
        if (count("a.plate:not(.unknown)") !== live || count(".controller") !== live + lost) return;
        observer.disconnect();
        painted(() => resolve(performance.now()));
    }}).observe(document, {{ childList: true, subtree: true }})); }}"""
NOTE_NEXT_CHANGE = f"""(occupied) => {{ {AFTER_PAINT}
    window.shown = new Promise((resolve) => new MutationObserver((_, observer) => {{
        if (Boolean(document.querySelector(".diagram .detector.occupied")) !== occupied) return;
        observer.disconnect();
        painted(() => resolve(Date.now()));
    }}).observe(document, {{ childList: true, subtree: true }})); }}"""


def open_page(browser, url, view):
    """A view in a profile of its own, with an empty cache."""
    page = browser.new_context(viewport=DESKTOP).new_page()
    page.goto(f"{url}#/{view}")
    page.wait_for_selector(VIEWS[view], state="attached", timeout=120_000)
    return page


def first_view_ms(browser, url, live, lost, viewport):
    """From navigation, with an empty cache, until every card and every live mode is painted."""
    with browser.new_context(viewport=viewport) as profile:
        page = profile.new_page()
        page.add_init_script(f"({NOTE_FIRST_VIEW})({live}, {lost})")
        page.goto(url)
        page.locator(".controller").first.wait_for(timeout=120_000)
        expect(page.locator("a.plate:not(.unknown)")).to_have_count(live, timeout=120_000)
        return page.evaluate("window.firstView")


def measure_first_view(report, what, limit_s, time_one, times):
    """`time_one` gives the milliseconds of one first view."""
    time_one()  # This one waits for the server to connect.
    samples_ms = [time_one() for _ in range(times)]
    median_ms = statistics.median(samples_ms)
    measured = f"median {median_ms:.0f} ms, worst {max(samples_ms):.0f} ms"
    report.target(
        f"first view of {what}", measured, f"under {limit_s} s", median_ms < limit_s * 1000
    )


def measure_long_line(report, browser, folder, times):
    """With every controller up, on a desktop and a phone; with a third down; and with all down."""
    files = list(long_line(folder, LONG_LINE).values())
    with (
        standing_in(dict.fromkeys(files[:TO_LOSE], "Network")) as some,
        standing_in(dict.fromkeys(files[TO_LOSE:], "Network")) as the_rest,
        running_hmi(folder, folder, "--port", 0) as (process, url),
    ):
        server = psutil.Process(process.pid)

        def measure(how, lost, viewport=DESKTOP):
            time_one = partial(first_view_ms, browser, url, LONG_LINE - lost, lost, viewport)
            server.cpu_percent()
            measure_first_view(report, f"{LONG_LINE} crossings, {how}", 2, time_one, times)
            report.baseline("the HMI's server meanwhile", cost_of(server))

        first_view_ms(browser, url, LONG_LINE, 0, DESKTOP)
        started_s = time.time() - server.create_time()
        report.baseline(f"from starting the HMI until all {LONG_LINE} show", f"{started_s:.1f} s")
        measure("all up", 0)
        measure("all up, at a phone's width", 0, PHONE)
        some.kill()
        measure(f"{TO_LOSE} down", TO_LOSE)
        the_rest.kill()
        measure("all down", LONG_LINE)


def cost_of(process):
    """Since its `cpu_percent` was last asked for."""
    return f"{process.cpu_percent():.0f}% of a core, {process.memory_info().rss / 1e6:.0f} MB"


def measure_showing(report, browser, url, rig, times):
    """From a detector's pin at the module until the track diagram is painted."""
    page, moments, samples_ms = open_page(browser, url, "line"), random.Random(1), []
    for flip in range(2 * times):
        occupied = flip % 2 == 0
        page.evaluate(NOTE_NEXT_CHANGE, occupied)
        time.sleep(moments.uniform(0, 0.1) + (0.3 if occupied else 0))  # Or it would be flicker.
        flipped_ms = time.time() * 1000
        rig.io.set_input("OutboundStartClear", not occupied)
        samples_ms.append(page.evaluate("window.shown") - flipped_ms)
    page.context.close()
    p50, p95 = (percentile(samples_ms, p) for p in (50, 95))
    measured = f"p50 {p50:.0f} ms, p95 {p95:.0f} ms"
    report.target("input to the painted page", measured, "p95 under 250 ms", p95 < 250)


def reactions_ms(rigs, trains):
    """From a detector's pin to the lamps' pin, at each crossing for one train after another."""
    lit, moments, samples_ms = queue.Queue(), random.Random(2), []

    def notice(name, value):
        if (name, value) == ("LampsOff", False):
            lit.put(time.monotonic())

    for _ in range(trains):
        for rig in rigs:
            rig.on_output = notice
            time.sleep(moments.uniform(0, 2 * SCAN_MS / 1000))
            entered_s = time.monotonic()
            rig.io.set_input("OutboundStartClear", False)
            samples_ms.append((lit.get(timeout=30) - entered_s) * 1000)
        run_train(*rigs)
    return samples_ms


def measure_reaction(report, browser, url, rigs, server, trains):
    """Compare the crossings' reactions unwatched, and with every browser watching."""

    def described(samples_ms):
        return ", ".join(f"p{p} {percentile(samples_ms, p):.1f} ms" for p in (50, 99))

    report.baseline(
        "detector to lamps at the module, no browser", described(reactions_ms(rigs, trains))
    )
    with ExitStack() as pages:
        for number in range(BROWSERS):
            pages.callback(open_page(browser, url, list(VIEWS)[number % len(VIEWS)]).context.close)
        server.cpu_percent()
        samples_ms = reactions_ms(rigs, trains)
        cost = cost_of(server)
    report.target(
        f"detector to lamps at the module, {BROWSERS} browsers",
        described(samples_ms),
        f"p99 within {3 * SCAN_MS} ms",
        percentile(samples_ms, 99) <= 3 * SCAN_MS,
    )
    report.baseline("the HMI's server meanwhile", cost)


def main():
    """Run every measurement."""
    is_quick, report = quick_run(__doc__), Report("HMI")
    views = 3 if is_quick else 10
    with tempfile.TemporaryDirectory() as scratch, chromium() as browser:
        folder = Path(scratch)
        with (
            running(*quick_line(folder, "BCD")) as rigs,
            running_hmi(folder, folder, "--port", 0) as (server, url),
        ):
            for rig in rigs:
                rig.recover()
            time_one = partial(first_view_ms, browser, url, len(rigs), 0, DESKTOP)
            measure_first_view(report, "3 crossings", 1, time_one, views)
            trains = 5 if is_quick else 70
            measure_reaction(report, browser, url, rigs, psutil.Process(server.pid), trains)
            measure_showing(report, browser, url, rigs[0], 10 if is_quick else 100)
        measure_long_line(report, browser, folder / "long", views)
    report.finish()


if __name__ == "__main__":
    main()
