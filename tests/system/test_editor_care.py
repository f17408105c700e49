"""The ladder page loses no work, claims only what is so, and finds its way back."""

import json
import re

import pytest
from playwright.sync_api import expect

from fumikiri.web.editor.saving import digest
from tests.support.browser import (  # noqa: F401
    PHONE,
    assert_accessible,
    assert_fits,
    browser,
    new_page,
    page,
)
from tests.support.editor import FALLING, LATCH, LOGIC, Bench, editable_project
from tests.support.page_rigs import left_unchanged
from tests.support.tools import ROOT

RELEASED_DRAFT = json.loads((ROOT / "tests/formats/samples/editor-draft/v1.json").read_text())
STOPPING = LOGIC.replace("[Start, Run", "[not Start, Run")
TALL_RUNG = (
    "  - name: Step {n}\n    when: [any: [Pick, Drop, Held, rise Pick]]\n    then: [set Held]\n"
)
LONG_LATCH = LATCH + "".join(TALL_RUNG.format(n=n) for n in range(60))
FILL_STORAGE = """() => {
  for (let size = 1 << 22, n = 0; size; n += 1) {
    try { localStorage[`filler${n}`] = "x".repeat(size); } catch { size >>= 1; }
  }
}"""


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    with editable_project(tmp_path_factory.mktemp("project"), LONG_LATCH) as hmi_and_rig:
        yield hmi_and_rig


@pytest.fixture
def bench(page, installation):  # noqa: F811
    hmi, rig = installation
    with left_unchanged(rig):
        yield Bench(page, hmi, rig)


def test_each_tab_keeps_its_draft_and_one_that_is_closed_is_offered(bench):
    bench.edit()
    bench.invert("rungs/2/when/0", FALLING)
    other = bench.new_tab()
    other.open("edit=1")
    other.expect_text(LOGIC)
    other.invert("rungs/0/when/0", STOPPING)
    bench.page.reload()
    bench.expect_text(FALLING)

    with bench.page.expect_popup() as opened:
        bench.page.evaluate("open(location.href)")
    duplicate = Bench(opened.value, bench.hmi, bench.rig)
    duplicate.expect_text(FALLING)
    duplicate.press("Discard")
    duplicate.press("Cancel")
    duplicate.expect_text(FALLING)
    duplicate.press("Discard")
    duplicate.dialog.get_by_role("button", name="Discard").click()
    duplicate.expect_text(LOGIC)
    duplicate.page.close()
    other.page.close()

    bench.press("Open that draft")
    bench.expect_text(STOPPING)
    bench.press("Open that draft")
    bench.expect_text(FALLING)


def test_a_draft_outlasts_the_browser_but_is_not_given_to_another_project(bench, browser):  # noqa: F811
    bench.edit()
    bench.invert("rungs/2/when/0", FALLING)
    with new_page(browser, storage_state=bench.page.context.storage_state()) as restarted:
        again = Bench(restarted, bench.hmi, bench.rig)
        again.open("edit=1")
        again.expect_text(FALLING)

    def as_another_project(route):
        route.fulfill(json=route.fetch().json() | {"project": "another"})

    bench.page.route("**/ladder/listing", as_another_project)
    bench.page.reload()
    bench.expect_text(LOGIC)
    expect(bench.notices).to_have_text("")
    bench.page.unroute_all(behavior="wait")
    bench.page.reload()
    bench.expect_text(FALLING)


def test_a_released_draft_of_other_text_is_only_offered_and_full_storage_is_told(bench):
    theirs = {"text": FALLING, "saved": STOPPING, "base": digest(STOPPING)}
    stored = json.dumps(RELEASED_DRAFT | {"files": {"logic.yaml": theirs}})
    bench.edit()
    bench.page.evaluate("text => localStorage['fumikiri.draft.Conveyor'] = text", stored)
    bench.page.reload()
    expect(bench.notices).to_contain_text("may be of another project")
    bench.expect_text(LOGIC)

    bench.page.evaluate(FILL_STORAGE)
    bench.invert("rungs/0/when/0", STOPPING)
    expect(bench.notices).to_contain_text("storage is full")
    bench.page.on("dialog", lambda leaving: leaving.accept())
    bench.page.reload()
    bench.expect_text(STOPPING)
    assert bench.page.evaluate("localStorage['fumikiri.draft.Conveyor']") == stored


def test_a_stored_draft_of_this_release_opens(bench):
    bench.open(user="engineer")
    project = bench.post("listing", {}).json()["project"]
    sample = (
        (ROOT / "tests/formats/samples/editor-draft/v2.json")
        .read_text()
        .replace("PROJECT", project)
    )
    bench.page.evaluate("text => localStorage[JSON.parse(text).key] = text", sample)
    bench.press("Edit")
    bench.expect_text(LOGIC.replace("T#1h", "T#5s"))


def test_a_large_draft_shows_at_once_and_claims_nothing_until_it_is_checked(bench):
    bench.edit()
    bench.yaml.fill(large := LOGIC.replace("T#1h", "RunOn") + f"# {'padding ' * 4000}\n")
    bench.expect_text(large)
    expect(bench.problems).to_have_text("No problems")
    checks = []

    def hold(route):
        checks.append(route)

    bench.page.route("**/ladder/listing", hold)
    bench.click("rungs/2/when/0")
    with bench.page.expect_request("**/ladder/listing"):
        bench.keys("c", "Jam", "<Enter>")
    expect(bench.part("rungs/2/when/1")).to_contain_text("Jam")
    expect(bench.problems).to_have_text("Checking…")
    expect(bench.button("Save")).to_be_disabled()
    checks.pop().fallback()
    expect(bench.problems).to_contain_text("no variable named 'Jam'")


def test_enter_gives_what_was_typed_and_the_name_can_be_declared_afterwards(bench):
    bench.edit()
    bench.click("rungs/2/when/0")
    bench.keys("c", "Star")
    typing = bench.page.locator(".ladder-prompt input")
    for composing in ({"isComposing": True}, {"keyCode": 229}):
        typing.dispatch_event("keydown", {"key": "Enter"} | composing)
        expect(typing).to_be_visible()
    bench.keys("<Enter>")
    bench.expect_text(text := LOGIC.replace("[rise Motor]", "[rise Motor, Star]"))
    bench.press("Declare Star…")
    assert_accessible(bench.page)
    bench.press("OK")
    bench.expect_text(text := text.replace("Stop: BOOL\n", "Stop: BOOL\n  Star: BOOL\n"))

    bench.click("rungs/2/when/1")
    bench.keys("t", "Cool", "<Enter>")
    bench.dialog.get_by_label("Cool: Type").fill("TOF")
    bench.press("OK")
    text = text.replace("Star]", "Star, Cool: {PT: T#1s}]")
    bench.expect_text(text.replace("Run: Latch\n", "Run: Latch\n  Cool: TOF\n"))


def test_comparisons_rules_and_output_pins_declare_their_names(bench):
    bench.edit()
    bench.click("rungs/2/when/0")
    bench.keys("m", "Level > Most + 0.5", "<ArrowUp>", "<Enter>")
    bench.dialog.get_by_label("Most: Section").select_option("params")
    bench.press("OK")
    expect(bench.yaml).to_have_value(
        re.compile(r"  Most: REAL\ninputs:.*  Level: REAL\n", re.DOTALL)
    )

    bench.part("rungs/1/when/1/outputs/ET").locator(".pin-name").dblclick()
    bench.page.get_by_role("combobox", name="Pass this output on to").fill("Warm")
    bench.page.get_by_role("option", name="New output Warm").click()
    wired = r"  Warm: TIME\nlocals:.*\[Fan\]\n  - name: .*\n    then: \[Warm := Cooling.ET\]\n"
    expect(bench.yaml).to_have_value(re.compile(wired, re.DOTALL))

    bench.keys("w", "Calm", "<Tab>", "Motor OR NOT Alarm")
    bench.dialog.get_by_label("Alarm: Section").select_option("locals")
    bench.press("OK")
    expect(bench.yaml).to_have_value(re.compile(r"  Alarm: BOOL\nrungs:.*NOT Alarm", re.DOTALL))
    bench.page.locator(".sheet").focus()
    bench.keys("a", "Idle", "<Enter>")
    expect(bench.page.locator(".row-problem")).to_contain_text("add a coil")


def test_a_rungs_comments_are_cut_pasted_and_deleted_with_it(bench):
    head, first, rest = re.split(r"(?=  # The buttons|  - name: Cool)", LOGIC)
    bench.edit()
    bench.page.locator(".sheet").focus()
    bench.keys("<Home>", "<Control+x>")
    bench.expect_text(head + rest)
    bench.keys("<End>", "<Control+v>")
    bench.expect_text(head + rest + first)
    bench.keys("<Delete>")
    bench.expect_text(head + rest)


def test_a_trial_says_when_it_is_on_an_older_draft(bench):
    bench.edit()
    bench.page.get_by_role("tab", name="Try").click()
    bench.press("Start a trial")
    expect(bench.button("Pause")).to_be_visible()
    bench.click("rungs/2/when/0")
    bench.keys("c", "Nothing", "<Enter>")
    expect(bench.notices).to_contain_text("errors, so the trial is still running an older draft")
    bench.keys("<Control+z>")
    expect(bench.notices).to_have_text("")
    bench.keys("<Control+y>")
    bench.press("Stop")
    expect(bench.button("Start a trial")).to_be_disabled()


def test_a_find_lands_on_its_rung_and_back_returns(bench):
    bench.open()
    bench.click("rungs/2/when/0")
    bench.keys("<Control+f>", "step 41")
    bench.page.get_by_role("button", name="Step 41").click()
    expect(bench.part("rungs/39")).to_be_attached()
    expect(bench.part("rungs/42")).to_be_in_viewport(ratio=0.95)
    expect(bench.part("rungs/42")).to_contain_text("Step 41")
    bench.page.go_back()
    expect(bench.page.locator(".selection-status")).to_contain_text("Rung 3 · Rising edge Motor")
    bench.page.go_forward()
    expect(bench.part("rungs/42")).to_be_in_viewport(ratio=0.95)


@pytest.mark.parametrize("locale", ["en-GB", "ja-JP"])
def test_reading_and_editing_fit_a_phone(bench, browser, locale):  # noqa: F811
    with new_page(browser, viewport=PHONE, locale=locale, has_touch=True) as screen:
        phone = Bench(screen, bench.hmi, bench.rig)
        phone.open(user="engineer")
        assert_fits(phone.page, pans=".sheet")
        expect(phone.part("rungs/0/then/0")).to_be_in_viewport(ratio=0.95)
        phone.page.locator(".ladder-bar .segmented button").last.tap()
        phone.expect_text(LOGIC)
        phone.page.locator('[data-row="rungs/2"]').scroll_into_view_if_needed()
        phone.page.touchscreen.tap(*phone.centre("rungs/2/when/0"))
        phone.page.locator('[data-tool="closed"]').tap()
        phone.page.get_by_role("option", name="Stop").tap()
        phone.expect_text(LOGIC.replace("[rise Motor]", "[rise Motor, not Stop]"))
        expect(phone.part("rungs/2/when/1")).to_be_in_viewport(ratio=0.95)
        assert phone.page.locator(".sheet").bounding_box()["height"] > PHONE["height"] / 2
        assert_fits(phone.page, pans=".sheet, .palette, .text-panel")
        phone.page.locator(".ladder-bar .primary").tap()
        expect(phone.dialog).to_be_visible()
        assert_fits(phone.page, pans=".sheet, .palette, .text-panel, .version")


def test_a_trial_catches_up_with_an_undo_that_overtook_it(bench):
    bench.edit()
    bench.page.get_by_role("tab", name="Try").click()
    bench.press("Start a trial")
    expect(bench.button("Pause")).to_be_visible()
    held = []

    def hold(route):
        held.append(route)

    bench.page.route("**/ladder/trial", hold, times=1)
    bench.click("rungs/2/when/0")
    with bench.page.expect_request("**/ladder/trial"):
        bench.keys("/")
    expect(bench.notices).not_to_have_text("")
    bench.keys("<Control+z>")
    expect(bench.notices).to_have_text("")
    with bench.page.expect_request("**/ladder/trial"):
        held.pop().continue_()
    expect(bench.notices).to_have_text("")
