"""Structured Text on the Logic page, from watching it run to changing it online."""

import re

from playwright.sync_api import expect

from tests.support.browser import (  # noqa: F401
    PHONE,
    assert_accessible,
    assert_fits,
    browser,
    log_in,
    page,
    serving_hmi,
)
from tests.support.controllers import PASSWORD, conveyor
from tests.support.editor import LATCH, Bench
from tests.support.page_rigs import running_relaxed
from tests.support.text_project import MAIN, line_of


def as_windows_saves(text):
    return text.replace("\n", "\r\n").encode("cp932")


def test_text_is_watched_edited_tried_reviewed_and_applied(page, tmp_path):  # noqa: F811
    path = conveyor(tmp_path, logic="main.st#Station", params={})
    main = path.with_name("main.st")
    main.write_bytes(as_windows_saves(MAIN))
    path.with_name("latch.yaml").write_text(LATCH)
    text, fan = page.get_by_role("textbox", name="Structured Text"), line_of("Fan := ")

    def row(words):
        return page.locator(f'.code-row[data-line="{line_of(words)}"]')

    with running_relaxed(path) as (rig,), serving_hmi(path) as hmi:
        bench = Bench(page, hmi, rig)
        log_in(page, hmi, "engineer", PASSWORD)
        page.goto(f"{hmi.url}#/c/Conveyor/ladder?at=lines/{line_of('Run(')}")
        bench.start_motor()
        expect(row("Step := Filling")).to_have_class(re.compile(r"\bran\b"))
        expect(row("Step := Filling").locator(".code-value")).to_have_text("Step Filling")
        expect(row("Step := Draining")).to_have_class(re.compile(r"\bidle\b"))

        text.focus()
        bench.keys("x", "<Control+Enter>")
        expect(bench.part("rungs/0")).to_contain_text("Seal in")
        page.go_back()
        expect(text).to_have_value(MAIN)

        bench.press("Edit")
        page.get_by_role("searchbox", name="line number").fill(str(fan))
        bench.keys("<Enter>", "<Shift+End>", "Fan := Motr;")
        expect(row("Fan := ").locator(".code-text .error")).to_have_text("Motr")
        expect(bench.button("Review and apply…")).to_be_disabled()
        bench.keys("<Backspace>", "<Backspace>", "o", "<Tab>", ";")
        changed = MAIN.replace("Pumps[2].Running;", "Motor;")
        expect(text).to_have_value(changed)

        page.get_by_role("tab", name="Try").click()
        bench.press("Start a trial")
        page.get_by_role("switch", name="Start").check()
        expect(row("Fan := ").locator(".code-value").first).to_have_text("Fan TRUE")
        assert rig.value("Fan") == "FALSE"
        assert_accessible(page)

        bench.press("Review and apply…")
        expect(bench.dialog.get_by_text("+Fan := Motor;")).to_be_visible()
        bench.press("Save and apply")
        page.get_by_role("checkbox", name="Make the change anyway").check()
        assert main.read_bytes() == as_windows_saves(MAIN)
        bench.press("Save and apply")
        rig.wait_for_pins(Fan=True)
        expect(bench.button("Live")).to_have_attribute("aria-pressed", "true")
        assert main.read_bytes() == as_windows_saves(changed)
        page.set_viewport_size(PHONE)
        assert_fits(page, ".code")
