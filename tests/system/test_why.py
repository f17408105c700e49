"""Why? and the ladder's trace in Chromium, against a real controller on a simulated module."""

import re
from contextlib import contextmanager
from urllib.parse import quote_plus

import pytest
from playwright.sync_api import expect

from fumikiri.controller.commands import Reload
from fumikiri.controller.config import RECORDING_FILE
from fumikiri.record.events import read_events
from tests.support.browser import (  # noqa: F401
    PHONE,
    assert_accessible,
    assert_fits,
    browser,
    new_page,
    page,
    serving_hmi,
)
from tests.support.controllers import conveyor, editing
from tests.support.editor import LATCH, Bench
from tests.support.hmi import Visitor
from tests.support.page_rigs import left_unchanged, running_relaxed

DRIVE = """\
block: Drive
use: [latch.yaml]
inputs: {Go: BOOL, Halt: BOOL}
outputs: {Running: BOOL}
locals: {Seal: Latch}
rungs:
  - {name: モーターを自己保持する, when: [Go, Seal: {Drop: Halt OR _System.Fault}], then: [Running]}
"""
LOGIC = """\
program: conveyor
use: [drive.yaml]
params:
  RunOn: {type: TIME, initial: T#5s}
inputs:
  Start: {type: BOOL, doc: <b>The start button</b>}
  Stop: BOOL
outputs: {Motor: BOOL, Fan: BOOL, Starts: DINT}
locals: {Run: Drive, Cooling: TON}
rungs:
  - {name: Run <img src=x> from start to stop, when: [Start, Run: {Halt: Stop}], then: [Motor]}
  - {name: Cool the motor once it is warm, when: [Motor, Cooling: {PT: T#1h}], then: [Fan]}
  - {name: Count each start, when: [rise Motor], then: [Starts := Starts + 1]}
"""
TEXT_DRIVE = """\
FUNCTION_BLOCK Drive
  VAR_INPUT Go, Halt : BOOL; END_VAR
  VAR_OUTPUT Running : BOOL; END_VAR
  IF Halt THEN
    Running := FALSE;
  ELSIF Go THEN
    Running := TRUE;
  END_IF;
END_FUNCTION_BLOCK
"""


@contextmanager
def installed(folder, drive="drive.yaml"):
    """The HMI is given only the address, as on a machine that has none of the files."""
    path = conveyor(folder)
    files = {"drive.yaml": DRIVE, "drive.st": TEXT_DRIVE, "latch.yaml": LATCH}
    for name, text in {**files, "logic.yaml": LOGIC.replace("drive.yaml", drive)}.items():
        path.with_name(name).write_text(text)
    with editing(path.with_name("conveyor_io.yaml")) as io_map:
        io_map["inputs"]["Stop"]["invert"] = True
    with running_relaxed(path) as (rig,), serving_hmi(rig.url) as hmi:
        rig.io.set_input("Stop", False)
        rig.wait_for_value("Stop", "FALSE")
        rig.wait_until(lambda: hmi.site.controller(rig.address).online)
        yield hmi, rig


class WhyBench(Bench):
    @property
    def home(self):
        return f"{self.hmi.url}#/c/{quote_plus(self.rig.address)}"


@pytest.fixture(scope="module")
def at_rest(tmp_path_factory):
    with installed(tmp_path_factory.mktemp("project")) as hmi_and_rig:
        yield hmi_and_rig


@pytest.fixture
def bench(page, at_rest):  # noqa: F811
    hmi, rig = at_rest
    with left_unchanged(rig):
        yield WhyBench(page, hmi, rig)


@pytest.fixture
def sealed_in(page, tmp_path):  # noqa: F811
    """A controller of the test's own, whose motor only the seal-in holds."""
    with installed(tmp_path) as hmi_and_rig:
        bench = WhyBench(page, *hmi_and_rig)
        bench.start_motor()
        bench.rig.wait_for_value("Start", "FALSE")
        yield bench


def heading(bench):
    return bench.page.locator(".why-result h2")


def expect_selected(bench, unit, address):
    expect(bench.page.locator(".sheet-heading h2")).to_have_text(unit)
    expect(bench.page).to_have_url(re.compile(f"at={quote_plus(address)}(&|$)"))
    expect(bench.page.locator(".sheet .cursor")).to_be_in_viewport()
    expect(bench.part(address)).to_be_in_viewport()


def test_a_running_timer_and_a_sealed_in_coil_are_explained(sealed_in):
    ask_by_keyboard_alone_and_see_a_timers_time(sealed_in)
    follow_a_coil_inside_a_block_to_the_terminal_that_picked_it_and_back(sealed_in)


def ask_by_keyboard_alone_and_see_a_timers_time(bench):
    bench.page.goto(f"{bench.home}/ladder?at=rungs/1/then/0")
    expect(bench.page.locator(".why-offer")).to_be_visible()
    bench.page.locator(".sheet").focus()
    bench.keys("<Tab>", "<Enter>")
    expect(heading(bench)).to_have_text("Fan is FALSE")
    timing = re.compile(r"The timer \(TON\) is at .+ of 1 h")
    expect(bench.page.locator(".why-root")).to_contain_text(timing)


def follow_a_coil_inside_a_block_to_the_terminal_that_picked_it_and_back(bench):
    shown, root = bench.page, bench.page.locator(".why-root")
    shown.goto(f"{bench.home}/ladder?instance=Run.Seal")
    expect(bench.part("rungs/0")).to_be_visible()
    bench.click("rungs/0/then/0")
    shown.locator(".sheet").get_by_role("button", name="Why?").click()
    expect(heading(bench)).to_have_text("Run.Seal.Held is TRUE")
    expect(root).to_contain_text(re.compile("StartTRUE.*module rack, discrete 0 · not inverted"))
    expect(shown.locator(".why-jump")).to_contain_text("Back in the scan of")
    expect(root.get_by_text("<b>The start button</b>")).to_be_visible()
    shown.get_by_text("Also needed: Run.Seal.Drop (FALSE)").first.click()
    expect(shown.locator("details[open]")).to_contain_text("module rack, discrete 1 · inverted")
    assert_accessible(shown)

    bench.rig.io.set_input("Stop", True)
    expect(heading(bench)).to_have_text("Run.Seal.Held is FALSE")
    expect(root).to_contain_text(re.compile("StopTRUE.*module rack, discrete 1 · inverted"))
    shown.get_by_role("link", name="Run · Rung 1: モーターを自己保持する").click()
    expect_selected(bench, "Drive", "rungs/0/when/1")
    shown.go_back()
    expect(heading(bench)).to_have_text("Run.Seal.Held is FALSE")


def test_a_finger_asks_why_on_a_phone_in_japanese(bench, browser):  # noqa: F811
    with new_page(browser, viewport=PHONE, locale="ja-JP", has_touch=True) as phone:
        phone.goto(f"{bench.home}/ladder")
        phone.locator('.sheet [data-address="rungs/0/then/0"] > .target').tap(force=True)
        phone.locator(".sheet").get_by_role("button", name="なぜ？").tap()
        expect(phone.locator(".why-result h2")).to_have_text("Motor は FALSE です")
        phone.locator("summary").first.tap()
        assert_fits(phone)


def test_an_input_is_traced_through_nested_blocks_to_its_terminal_and_back_returns(bench):
    shown, panel = bench.page, bench.page.get_by_role("tabpanel")
    shown.goto(f"{bench.home}/ladder?instance=Run.Seal")
    shown.locator('.sheet .name[data-name="Drop"]').click()
    expect(panel).to_contain_text(
        re.compile("Drop: Halt OR _System.Fault.*Halt: Stop.*module rack, discrete 1 · inverted")
    )
    panel.get_by_role("button", name="Halt: Stop").click()
    expect_selected(bench, "conveyor", "rungs/0/when/1/pins/Halt")
    shown.go_back()
    expect(shown.locator(".sheet-heading h2")).to_have_text("Latch")
    expect(panel).to_contain_text("module rack, discrete 1")

    shown.locator('.sheet .coil .name[data-name="Held"]').click()
    expect(panel).to_contain_text(re.compile("Goes to.*Run.Running.*Motor.*module rack, coil 0"))
    panel.get_by_role("button", name="→ Motor").click()
    expect(panel.get_by_role("heading", level=2)).to_have_text("Motor")
    expect(shown.locator(".sheet-heading h2")).to_have_text("conveyor")

    panel.get_by_role("searchbox").fill("もーたー")
    bench.keys("<Enter>")
    expect_selected(bench, "Drive", "rungs/0")


def recorded_moment_ms(bench, name, shown):
    """The time of a scan that has reached the recording, and in which a variable had a value."""
    path = f"/api/controllers/{bench.rig.address}/why?name={name}"

    def latest():
        steps = Visitor(bench.hmi.url).request(path).json.get("content", {}).get("steps")
        return steps and steps[0]["value"] == shown and steps[0]["wall_ms"]

    return bench.rig.wait_until(latest, f"the recording to hold {name} as {shown}")


def middle_of_the_last_outage_ms(rig):
    events = read_events(rig.state_dir / RECORDING_FILE)
    latest_ms = {event.kind: event.wall_ms for event in events}
    return (latest_ms["outage"] + latest_ms["started"]) // 2


def test_the_past_keeps_its_own_logic_and_an_outage_is_not_known(sealed_in):
    bench, shown, rig = sealed_in, sealed_in.page, sealed_in.rig
    recorded_moment_ms(bench, "Motor", "TRUE")
    held_ms = recorded_moment_ms(bench, "Start", "FALSE")
    shown.goto(f"{bench.home}/why?name=Motor&at={held_ms}")
    expect(heading(bench)).to_have_text("Motor was TRUE")
    expect(shown.locator(".why-rung").first).not_to_contain_text("has since been changed")
    bench.logic.write_text(LOGIC.replace("Halt: Stop", "Halt: Stop OR Fan"))
    assert not rig.ask(Reload(apply=True, anyway=True)).refused
    expect(shown.locator(".why-rung").first).to_contain_text("has since been changed")

    shown.goto(f"{bench.home}/why?name=Motor")
    expect(heading(bench)).to_have_text("Motor is TRUE")
    rig.kill()
    expect(heading(bench)).to_have_text("Motor: Not known")
    rig.start()
    expect(heading(bench)).to_have_text("Motor is FALSE")

    down_ms = middle_of_the_last_outage_ms(rig)
    shown.goto(f"{bench.home}/why?name=Motor&at={down_ms}")
    expect(shown.get_by_text("The recording holds no scan of that moment")).to_be_visible()
    shown.goto(f"{bench.home}/why?name=Motor&at={held_ms}")
    expect(heading(bench)).to_have_text("Motor was TRUE")
    expect(shown.locator(".why-rung").first).to_contain_text("has since been changed")
    shown.get_by_role("link", name="Just before it changed").click()
    expect(heading(bench)).to_have_text("Motor was FALSE")
    shown.get_by_role("link", name="Rung 1: Run <img src=x> from").first.click()
    expect_selected(bench, "conveyor", "rungs/0")


def test_a_chain_leads_from_a_rung_through_statements_to_a_terminal(page, tmp_path):  # noqa: F811
    with installed(tmp_path, "drive.st") as hmi_and_rig:
        bench = WhyBench(page, *hmi_and_rig)
        bench.start_motor()
        bench.rig.wait_for_value("Start", "FALSE")
        page.goto(f"{bench.home}/why?name=Motor")
        expect(page.locator(".why-root")).to_contain_text(re.compile("StartTRUE.*module rack"))
        step = page.locator(".why-step", has_text="It is assigned: Running := TRUE")
        step.locator(".why-rung a").click()
        expect(page).to_have_url(re.compile(f"instance=Run&at={quote_plus('lines/7')}"))
