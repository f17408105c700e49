"""Drafting on the ladder page. Nothing is saved or applied, so the tests share a controller."""

import json
import re

import pytest
from playwright.sync_api import expect

from tests.support.browser import (  # noqa: F401
    TABLET,
    assert_accessible,
    browser,
    log_in,
    new_page,
    page,
)
from tests.support.controllers import PASSWORD
from tests.support.editor import LATCH, LOGIC, ON, Bench, editable_project
from tests.support.page_rigs import left_unchanged
from tests.support.tools import ROOT


@pytest.fixture(scope="module")
def installation(tmp_path_factory):
    folder = tmp_path_factory.mktemp("project")
    (folder / "start.csv").write_text("t_ms,Start\n0,1\n5000,0\n")
    with editable_project(folder) as hmi_and_rig:
        yield hmi_and_rig


@pytest.fixture
def bench(page, installation):  # noqa: F811
    hmi, rig = installation
    with left_unchanged(rig):
        yield Bench(page, hmi, rig)


def test_only_an_engineer_may_edit(bench):
    assert bench.post("save", {"drafts": {}}).status == 401
    bench.open("edit=1", user="viewer")
    expect(bench.button("Edit")).to_be_disabled()
    expect(bench.page.locator(".barred")).to_contain_text("engineer")
    expect(bench.yaml).to_be_hidden()
    drafts = {"logic.yaml": {"text": "program: empty\n", "base": ""}}
    guarded = "listing edit disk stamp review save apply way_back rollback copy trial step"
    guarded += " scenarios scenario lines"
    body = {"drafts": drafts, "first": 1, "count": 1}
    for user in ("viewer", "operator"):
        log_in(bench.page, bench.hmi, user, PASSWORD)
        assert {bench.post(what, body).status for what in guarded.split()} == {403}
    assert bench.logic.read_text() == LOGIC


def test_a_save_outside_the_project_or_with_an_error_is_refused(bench):
    log_in(bench.page, bench.hmi, "engineer", PASSWORD)
    base = bench.post("listing", {"drafts": {}}).json()["base"]
    for name, text, cause in [
        ("../outside.yaml", LOGIC, "inside the project's folder"),
        ("conveyor.yaml", "controller: X\n", "does not use it"),
        ("unused.yaml", LATCH, "does not use it"),
        ("logic.yaml", LOGIC.replace("[Fan]", "[Fun]"), "no variable named 'Fun'"),
    ]:
        answer = bench.post("save", {"drafts": {name: {"text": text, "base": base}}})
        assert answer.status == 409
        assert cause in answer.json()["detail"]
    assert bench.logic.read_text() == LOGIC
    assert not bench.logic.parent.with_name("outside.yaml").exists()


def test_a_rung_is_built_by_keyboard_alone_without_waiting_and_undone(bench):
    bench.edit()
    bench.page.locator(".sheet").focus()
    bench.keys(
        "<End>",
        "a",
        "Warn of a jam",
        "<Enter>",
        "c",
        "mot",
        "<Tab>",
        "<Enter>",
        "b",
        "Fan",
        "<Enter>",
    )
    bench.keys(
        "<Escape>", "<Escape>", "x", "Moving", "<ArrowDown>", "<Enter>", "t", "TON", "<Enter>"
    )
    bench.keys("o", "Jam", "<ArrowDown>", "<Enter>", "<Space>", "<Space>")
    rung = "when: [any: [Motor, Fan], not Moving, TON1: {PT: T#1s}]\n    then: [set Jam]\n"
    built = f"{LOGIC}  - name: Warn of a jam\n    {rung}"
    for last, added in {
        "Stop: BOOL": "Moving: BOOL",
        "DINT": "Jam: BOOL",
        "Latch": "TON1: TON",
    }.items():
        built = built.replace(f"{last}\n", f"{last}\n  {added}\n")
    bench.expect_text(built)
    expect(bench.page.locator(".selection-status")).to_contain_text("Set coil Jam")
    bench.keys(*["<Control+z>"] * 8)
    bench.expect_text(LOGIC)
    bench.keys(*["<Control+y>"] * 8)
    bench.expect_text(built)
    bench.page.reload()
    bench.expect_text(built)


def test_parts_are_dragged_copied_and_renamed(bench):
    bench.edit()
    mouse, (x, y) = bench.page.mouse, bench.centre("rungs/2/when/0")
    mouse.move(*bench.centre("rungs/0/when/0"))
    mouse.down()
    mouse.move(x + 30, y, steps=3)
    mouse.up()
    text = LOGIC.replace("[Start, Run", "[Run").replace("[rise Motor]", "[rise Motor, Start]")
    bench.expect_text(text)
    bench.keys("<Control+c>", "<Alt+ArrowLeft>", "<Home>", "<Control+v>")
    text = text.replace("rise Motor, Start", "Start, rise Motor").replace("Stop}]", "Stop}, Start]")
    bench.expect_text(text)

    bench.page.get_by_role("tab", name="Variables").click()
    bench.page.get_by_role("button", name=re.compile("^Cooling")).click()
    bench.dialog.get_by_label("Name").fill("冷却")
    assert_accessible(bench.page)
    bench.press("OK")
    bench.page.get_by_role("tab", name="YAML").click()
    bench.expect_text(text.replace("Cooling", "冷却"))


def test_a_slip_declares_nothing_and_pins_branches_and_rungs_can_be_changed(bench):
    bench.edit()
    bench.click("rungs/2/when/0")
    bench.keys("<Shift+C>", "Stpo", "<Enter>")
    expect(bench.page.locator(".row-problem")).to_contain_text("did you mean 'Stop'?")
    bench.keys("<Enter>", "Stop", "<Enter>", "<Shift+ArrowRight>", "b", "Cooling.q", "<Enter>")
    text = LOGIC.replace("[rise Motor]", "[any: [[Stop, rise Motor], Cooling.Q]]")
    bench.expect_text(text)
    bench.part("rungs/1/when/1/pins/PT").locator(".pin-name").dblclick()
    bench.page.get_by_role("combobox", name="Change the selection").fill("RunO")
    bench.keys("<ArrowDown>", "<Enter>")
    bench.expect_text(text := text.replace("T#1h", "RunOn"))
    bench.keys("<End>", "<Control+x>", "<Home>", "<Control+v>")
    head, second, third = text.rsplit("  - name: C", 2)
    bench.expect_text("  - name: C".join([head, third, second]))


def test_a_stored_draft_is_tried_offline_and_its_difference_shown(bench):
    stored = json.loads((ROOT / "tests/formats/samples/editor-draft/v1.json").read_text())
    bench.open()
    bench.page.evaluate("s => localStorage['fumikiri.draft.Conveyor'] = s", json.dumps(stored))
    log_in(bench.page, bench.hmi, "engineer", PASSWORD)
    bench.page.reload()
    bench.press("Edit")
    bench.expect_text(LOGIC.replace("T#1h", "T#5s"))
    bench.page.get_by_role("tab", name="Try").click()
    bench.press("Start a trial")
    bench.page.get_by_role("switch", name="Start").check()
    bench.press("+10 s")
    expect(bench.page.get_by_role("row", name=re.compile("Fan .* FALSE TRUE"))).to_be_visible()
    expect(bench.part("rungs/1/then/0")).to_have_class(ON)
    assert not bench.rig.io.output("Motor")
    assert_accessible(bench.page)
    bench.press("Stop")
    expect(bench.part("rungs/0/then/0")).not_to_have_class(ON)

    bench.page.get_by_role("tab", name="Scenario").click()
    bench.page.locator(".panel-bar").get_by_role("button", name="Run").click()
    expect(bench.page.get_by_role("row", name="Fan 5 s 0 1")).to_be_visible()


def test_a_finger_edits_on_a_tablet_in_japanese(bench, browser):  # noqa: F811
    with new_page(browser, viewport=TABLET, locale="ja-JP", has_touch=True) as screen:
        tablet = Bench(screen, bench.hmi, bench.rig)
        tablet.edit()
        tablet.page.touchscreen.tap(*tablet.centre("rungs/2/when/0"))
        tablet.page.get_by_role("button", name="b接点").tap()
        tablet.page.get_by_role("option", name="Stop").tap()
        tablet.expect_text(LOGIC.replace("[rise Motor]", "[rise Motor, not Stop]"))
        (from_x, y), (to_x, _) = map(tablet.centre, ["rungs/2/when/1", "rungs/2/when/0"])
        touch = screen.context.new_cdp_session(screen)
        for kind, x in [("Start", from_x), ("Move", to_x), ("Move", to_x - 30), ("End", None)]:
            points = [{"x": x, "y": y}] if x else []
            touch.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})
        tablet.expect_text(LOGIC.replace("[rise Motor]", "[not Stop, rise Motor]"))
        assert tablet.page.evaluate("document.querySelector('main').scrollWidth") <= TABLET["width"]
        assert_accessible(tablet.page)
