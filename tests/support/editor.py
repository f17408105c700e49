"""A small program to edit, and the ladder page as its user works it."""

import re
from contextlib import contextmanager

from playwright.sync_api import expect

from fumikiri.files.writing import write_atomically
from tests.support.browser import log_in, serving_hmi
from tests.support.controllers import PASSWORD, conveyor
from tests.support.page_rigs import running_relaxed
from tests.support.tools import wait_until

# On a busy machine the stale banner comes and goes, which would move the diagram under the mouse.
KEEP_THE_DIAGRAM_STILL = """
const sheet = new CSSStyleSheet();
sheet.replaceSync(".banner.stale { position: fixed; top: 0; pointer-events: none }");
document.adoptedStyleSheets = [sheet];
"""
ON = re.compile(r"\bon\b")
LOGIC = """\
program: conveyor
use: [latch.yaml]
params:
  RunOn: {type: TIME, initial: T#5s}
inputs:
  Start: {type: BOOL, doc: <b>The start button</b>}
  Stop: BOOL
outputs:
  Motor: BOOL
  Fan: BOOL
  Starts: DINT
locals:
  Cooling: TON   # keeps its comment
  Run: Latch
rungs:
  # The buttons
  - name: Run <img src=x> from start to stop
    when: [Start, Run: {Drop: Stop}]
    then: [Motor]
  - name: Cool the motor once it is warm
    when: [Motor, Cooling: {PT: T#1h}]
    then: [Fan]
  - name: Count each start
    when: [rise Motor]
    then: [Starts := Starts + 1]
"""
FALLING = LOGIC.replace("rise Motor", "fall Motor")
LATCH = """\
block: Latch
inputs: {Pick: BOOL, Drop: BOOL}
outputs: {Held: BOOL}
rungs:
  - name: Seal in
    when: [any: [Pick, Held], not Drop]
    then: [Held]
"""


@contextmanager
def editable_project(folder, latch=LATCH):
    """An HMI, and the `Rig` of a controller that runs `LOGIC` with this text of its block."""
    path = conveyor(folder)
    path.with_name("logic.yaml").write_text(LOGIC)
    path.with_name("latch.yaml").write_text(latch)
    with running_relaxed(path) as (rig,), serving_hmi(path) as hmi:
        rig.wait_until(lambda: hmi.site.controller("Conveyor").online)
        yield hmi, rig


class Bench:
    """The page as its user sees it, and the controller behind it."""

    def __init__(self, page, hmi, rig):
        self.page, self.hmi, self.rig = page, hmi, rig
        self.logic = rig.path.with_name("logic.yaml")
        self.yaml = page.get_by_role("textbox", name="YAML")
        self.problems = page.locator(".ladder-side .problems")
        self.notices = page.locator(".ladder-notices")
        self.dialog = page.get_by_role("dialog")
        page.add_init_script(KEEP_THE_DIAGRAM_STILL)

    def open(self, query="", user=None):
        if user:
            log_in(self.page, self.hmi, user, PASSWORD)
        self.page.goto(f"{self.hmi.url}#/c/Conveyor/ladder?{query}")
        expect(self.part("rungs/0")).to_be_visible()

    def new_tab(self):
        return Bench(self.page.context.new_page(), self.hmi, self.rig)

    def edit(self):
        self.open("edit=1", "engineer")

    def part(self, address):
        return self.page.locator(f'.sheet [data-address="{address}"]').first

    def centre(self, address):
        """A rung that is just being drawn again has no box."""
        self.wait_until_idle()
        box = wait_until(self.part(address).locator("> .symbol").bounding_box, address)
        return box["x"] + box["width"] / 2, box["y"] + box["height"] / 2

    def click(self, address):
        self.page.mouse.click(*self.centre(address))

    def button(self, label):
        return self.page.get_by_role("button", name=label, exact=True)

    def press(self, label):
        self.button(label).click()

    def keys(self, *presses):
        """Type each in turn; one in angle brackets is a key's name."""
        for each in presses:
            keyboard = self.page.keyboard
            keyboard.press(each[1:-1]) if each.startswith("<") else keyboard.type(each)

    def expect_text(self, text):
        expect(self.yaml).to_have_value(text)
        self.wait_until_idle()

    def wait_until_idle(self):
        expect(self.page.locator(".ladder-page[data-busy]")).to_have_count(0)

    def invert(self, address, expected):
        self.click(address)
        self.keys("/")
        self.expect_text(expected)

    def post(self, what, body):
        url = f"{self.hmi.url}api/controllers/Conveyor/ladder/{what}"
        return self.page.request.post(url, data=body)

    def start_motor(self):
        self.rig.io.set_input("Start", True)
        self.rig.wait_for_pins(Motor=True)
        self.rig.io.set_input("Start", False)

    @contextmanager
    def changing(self, path, old, new):
        before = path.read_text()
        assert old in before
        write_atomically(path, before.replace(old, new))
        try:
            yield
        finally:
            write_atomically(path, before)
