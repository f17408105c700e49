"""The ladder page in Chromium: opening and editing a 1,000-rung program that a controller runs."""

import tempfile
import time
from collections import defaultdict
from collections.abc import Callable, Iterator
from pathlib import Path
from statistics import median
from typing import NamedTuple

import yaml
from playwright.sync_api import Browser, Page

from benchmarks.drawing import program_text
from benchmarks.reporting import Report, quick_run
from fumikiri.ladder.editing.editor import apply_edit
from fumikiri.ladder.editing.operations import Insert
from fumikiri.ladder.loader import parse_program
from fumikiri.testbench.ports import free_port
from tests.support.browser import DESKTOP, Hmi, chromium, log_in, serving_hmi
from tests.support.controllers import PASSWORD, running
from tests.support.tools import wait_until

RUNGS = 1000
PLACES = (1, RUNGS // 2 + 1, RUNGS - 3)
OPEN_LIMIT_S = 2.0
EDIT_LIMIT_S = 0.3

# Times, in the page, from the next key to the end of the first frame in which a row has changed.
STOPWATCH = """address => {
  const words = () => document.querySelector(`[data-row="${address}"] svg`)?.textContent;
  const classes = () => [...document.querySelectorAll(`[data-row="${address}"] .element`)]
    .map((each) => each.getAttribute("class").replace(/ (on|has-\\w+)\\b/g, "")).join();
  const look = () => words()?.replace(/TRUE|FALSE/g, "") + classes();
  const before = look();
  window.shownAfter = new Promise((resolve) => addEventListener("keydown", ({ timeStamp }) => {
    const frame = () => look() === before
      ? requestAnimationFrame(frame)
      : setTimeout(() => resolve((performance.now() - timeStamp) / 1000));
    frame();
  }, { capture: true, once: true }));
}"""


class Edit(NamedTuple):
    """Keys that lead up to an edit, with `{n}` for the rung's index, and the key that makes it."""

    name: str
    lead: tuple[str, ...]
    key: str
    row_offset: int = 0


# Each starts with its rung selected, and on what the one before has left.
EDITS = (
    Edit("add a contact", ("c", "M0"), "Enter"),
    Edit("undo", (), "Control+z"),
    Edit("redo", (), "Control+y"),
    Edit("declare a contact", ("x", "New{n}", "<ArrowDown>"), "Enter"),
    Edit("add a timer", ("t", "TON"), "Enter"),
    Edit("add a branch", ("<ArrowRight>", "b", "M2"), "Enter"),
    Edit("invert a contact", ("<ArrowRight>",), "/"),
    Edit("delete a contact", ("<ArrowRight>",), "Delete"),
    Edit("rename a timer", ("t", "TP", "<Enter>", "<Escape>", "<Enter>", "Pulse{n}"), "Enter"),
    Edit("move a rung", (), "Alt+ArrowDown"),
    Edit("cut a rung", (), "Control+x"),
    Edit("paste a rung", (), "Control+v", row_offset=1),
    Edit("add a rung", ("a", "Another"), "Enter", row_offset=1),
)


def seconds(job: Callable[[], object]) -> float:
    """How long a job takes by the wall clock."""
    started = time.perf_counter()
    job()
    return time.perf_counter() - started


def write_project(folder: Path) -> Path:
    """A controller with no I/O, and its program."""
    (folder / "logic.yaml").write_text(program_text(RUNGS))
    opcua = {"listen": f"127.0.0.1:{free_port()}"}
    settings = {"controller": "Large", "logic": "logic.yaml", "scan": "10 ms", "opcua": opcua}
    (folder / "Large.yaml").write_text(yaml.safe_dump(settings))
    return folder / "Large.yaml"


def until_shown(page: Page, act: Callable[[], object], selector: str) -> float:
    """Seconds from an action until a frame has something that matches."""
    condition = "selector => document.querySelector(selector) !== null"
    return seconds(lambda: (act(), page.wait_for_function(condition, arg=selector)))


def settle(page: Page) -> float:
    """Seconds until the draft is checked, and the page has nothing more to do."""
    idle = ".ladder-page:not([data-busy]) .problems:not([data-checking])"
    return until_shown(page, lambda: None, idle)


def timed(page: Page, rung: int, key: str) -> float:
    """Seconds from a key until a rung looks different."""
    page.evaluate(STOPWATCH, f"rungs/{rung}")
    page.keyboard.press(key)
    return float(page.evaluate("shownAfter"))


def select_rung(page: Page, rung: int) -> None:
    """Scroll to a rung, and click its heading."""
    row = page.locator(f'[data-row="rungs/{rung}"]')
    row.evaluate("row => row.scrollIntoView({block: 'center'})")
    row.locator("svg.ladder").click(position={"x": 20, "y": 8})


def edit_at(page: Page, rung: int) -> Iterator[tuple[str, float]]:
    """Make each kind of edit to one rung."""
    for edit in EDITS:
        select_rung(page, rung)
        for keys in edit.lead:
            is_named = keys.startswith("<")
            page.keyboard.press(keys[1:-1]) if is_named else page.keyboard.type(keys.format(n=rung))
            settle(page)
        taken = timed(page, rung + edit.row_offset, edit.key)
        yield f"edit: {edit.name}", taken
        yield "until an edit's problems show", taken + settle(page)
    select_rung(page, rung)
    with page.expect_request("**/ladder/listing"):
        page.keyboard.press("Alt+ArrowDown")
    yield "an edit made just as the check of the last begins", timed(page, rung, "Alt+ArrowUp")
    settle(page)
    title = page.locator(f'[data-row="rungs/{rung}"]').get_attribute("data-title") or ""
    caret = """(area, name) => {
      const end = area.value.indexOf(`${name} `) + name.length;
      area.focus();
      area.setSelectionRange(end, end);
    }"""
    page.get_by_role("textbox", name="YAML").evaluate(caret, title.split(maxsplit=1)[1])
    yield "edit: type in the YAML", timed(page, rung, "x")
    settle(page)


def visit(browser: Browser, hmi: Hmi, query: str) -> Iterator[tuple[str, float]]:
    """Open the page with nothing cached in the browser, and then use it."""
    wait_until(lambda: hmi.site.controller("Large").online, "the HMI to connect", 120)
    with browser.new_context(viewport=DESKTOP) as context:
        page = context.new_page()
        log_in(page, hmi, "engineer", PASSWORD)
        url = f"{hmi.url}#/c/Large/ladder?{query}"
        opened = until_shown(page, lambda: page.goto(url, wait_until="commit"), ".row svg")
        yield "open it to edit" if query else "open it live", opened
        flowing = opened + until_shown(page, lambda: None, ".wire.on")
        if not query:
            yield "until power flow shows", flowing
            return
        page.locator(".sheet").focus()
        last = f'[data-address="rungs/{RUNGS - 1}"]'
        yield "go to the last rung", until_shown(page, lambda: page.keyboard.press("End"), last)
        for rung in PLACES:
            yield from edit_at(page, rung)


def edit_and_check(path: Path) -> None:
    """What an edit costs if the whole text is read for it, and checked before it is shown."""
    parse_program(
        apply_edit(path.read_text(), Insert(at="rungs/0/when/0", element="M0"), path), path
    )


def main() -> None:
    """Each visit is to a new HMI server, which has yet to read the program."""
    repeats = 1 if quick_run(__doc__) else 5
    report = Report(f"The ladder page on {RUNGS:,} rungs, median of {repeats}")
    samples: defaultdict[str, list[float]] = defaultdict(list)
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        path = write_project(Path(folder))
        with running(path, users=True):
            for query in ["", "edit=1"] * repeats:
                with serving_hmi(path) as hmi:
                    for name, taken in visit(browser, hmi, query):
                        samples[name].append(taken)
            whole = [
                seconds(lambda: edit_and_check(path.with_name("logic.yaml"))) for _ in range(3)
            ]
    report.baseline("read, edit and check the whole text, with no page", f"{median(whole):.2f} s")
    for name, times in samples.items():
        if name.startswith("open"):
            taken = median(times)
            report.target(name, f"{taken:.2f} s", f"under {OPEN_LIMIT_S:g} s", taken < OPEN_LIMIT_S)
        elif name.startswith("edit"):
            places = [median(times[place :: len(PLACES)]) for place in range(len(PLACES))]
            figures = (
                ", ".join(f"{each * 1000:.0f}" for each in places) + " ms (start, middle, end)"
            )
            report.target(
                name, figures, f"under {EDIT_LIMIT_S * 1000:g} ms", max(places) < EDIT_LIMIT_S
            )
        else:
            report.baseline(name, f"{median(times):.2f} s")
    report.finish()


if __name__ == "__main__":
    main()
