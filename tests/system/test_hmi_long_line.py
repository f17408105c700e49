"""`fumikiri hmi` on a planned line of 114 crossings with long names, of which a few answer."""

# ruff: noqa: F811

from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from tests.support.browser import (  # noqa: F401
    PHONE,
    PHONE_SIDEWAYS,
    assert_fits,
    browser,
    open_view,
    page,
)
from tests.support.hmi import running_hmi
from tests.support.long_line import long_line, standing_in

WELL, FALLBACK = "PN 114", "Route départementale 113"
FAILED = "Old Mill Lane, north end, no. 11"
MODES = {WELL: "Network", FALLBACK: "Fallback", FAILED: "Failure"}
OVERLAPS = """(texts) => {
    const boxes = texts.map((text) => text.getBoundingClientRect());
    const meet = (a, b) =>
        a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    return texts.filter((_, n) => boxes.slice(n + 1).some((box) => meet(box, boxes[n])))
        .map((text) => text.textContent);
}"""


@pytest.fixture(scope="module")
def line(tmp_path_factory):
    folder = tmp_path_factory.mktemp("long")
    files = long_line(folder, 114)
    with (
        standing_in({files[name]: mode for name, mode in MODES.items()}),
        running_hmi(folder, folder, "--port", 0) as (_, url),
    ):
        yield SimpleNamespace(url=url, names=list(files))


@pytest.fixture
def shown(line, page):
    page.goto(line.url)
    expect(page.locator(".plate:not(.unknown)")).to_have_count(len(MODES))
    return page


def cards(page):
    return page.locator(".controller h2")


def test_crossings_stand_in_line_order_under_their_whole_names(line, shown):
    assert cards(shown).all_text_contents() == line.names
    assert shown.locator(".plate .name").all_text_contents() == line.names
    assert shown.locator(".site-nav option").all_text_contents()[1:] == line.names
    assert shown.locator(".plate rect, .section > text").evaluate_all(OVERLAPS) == []
    assert_fits(shown)
    shown.get_by_label("Controllers").select_option(label=FAILED)
    expect(shown.locator(".tabs .name b")).to_have_text(FAILED)


def test_a_crossing_is_found_by_name_by_its_words_or_with_the_slider(line, shown):
    plate = shown.locator(".diagram").get_by_role("link", name=f"{FAILED} Failure")
    expect(plate).not_to_be_in_viewport()
    shown.get_by_label("Find a crossing").fill("ｍｉｌｌ no. 11")
    expect(cards(shown)).to_have_text(["Old Mill Lane, north end, no. 111", FAILED])
    shown.get_by_label("Find a crossing").fill(FAILED)
    expect(plate).to_be_in_viewport()
    shown.get_by_label("Find a crossing").fill("fallback")
    shown.reload()
    expect(cards(shown)).to_have_text([FALLBACK])
    shown.get_by_label("Place along the line").press("End")
    expect(shown.locator(".plate").last).to_be_in_viewport()


def test_a_view_that_is_being_left_does_not_write_its_address_back(shown):
    leave_and_type = """(box) => {
        location.hash = "#/alarms";
        box.value = "mill";
        box.dispatchEvent(new Event("input", { bubbles: true }));
        return location.hash;
    }"""
    assert shown.get_by_label("Find a crossing").evaluate(leave_and_type) == "#/alarms"


def test_the_stale_banner_counts_the_lost_and_leads_to_them(line, shown):
    expect(shown.locator(".banner.stale")).to_contain_text("from 111 of 114 controllers. Which?")
    shown.get_by_role("link", name="Which?").click()
    expect(cards(shown)).to_have_text([name for name in line.names if name not in MODES])


def test_a_phone_has_those_in_trouble_first_and_room_for_long_names(line, shown):
    shown.set_viewport_size(PHONE)
    lost = [name for name in line.names if name not in MODES]
    expect(cards(shown)).to_have_text([FAILED, *lost, FALLBACK, WELL])
    expect(cards(shown).first).to_be_in_viewport()
    assert_fits(shown)
    shown.get_by_role("button", name="日本語").click()
    assert_fits(shown)
    open_view(shown, "アラーム")
    expect(shown.locator("tbody")).to_contain_text(FAILED)
    for size in (PHONE_SIDEWAYS, PHONE):
        shown.set_viewport_size(size)
        assert_fits(shown)
    shown.get_by_role("link", name=FAILED, exact=True).click()
    shown.locator(".tabs select").select_option(label=lost[1])
    expect(shown.locator(".banner.stale")).to_contain_text(lost[1])
    for size in (PHONE, PHONE_SIDEWAYS):
        shown.set_viewport_size(size)
        assert_fits(shown)
