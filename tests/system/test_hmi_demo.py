"""The demo's pages on a desktop, a tablet and a phone, in front of three real crossings."""

# ruff: noqa: F811

import re
from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from fumikiri.deploy.servers import users_of
from fumikiri.opcua.users import Role
from tests.support.browser import (  # noqa: F401
    DESKTOP,
    PHONE,
    PHONE_SIDEWAYS,
    TABLET,
    assert_accessible,
    assert_fits,
    browser,
    page,
)
from tests.support.demo import running_demo
from tests.support.hmi import log_in
from tests.support.page_rigs import add_user

VIEWER = "a.visitor.from.the.regional.office"
TABLET_VIEWS = {
    "line": ".diagram .detector",
    "c/C/crossing": ".past .span",
    "c/C/tags": "tr[data-quality]",
    "c/C/trends": ".trend .span",
    "c/C/panel": ".steps",
    "alarms": "tbody tr",
    "events": "tbody tr",
}
PHONE_VIEWS = {
    "line": ".injected button",
    "alarms": "tbody button",
    "events": "tbody tr",
    "c/B/crossing": ".past .span",
    "c/B/tags": "tr[data-quality=forced]",
    "c/B/trends": ".trend .span",
    "c/B/panel": "tbody tr",
    "c/C/crossing": ".hero",
}


@pytest.fixture
def demo(tmp_path):
    with running_demo(tmp_path, "--port", "0", "--manual") as running:
        running.wait_for("The line is confirmed clear", timeout=180)
        yield SimpleNamespace(
            url=running.wait_for(r"Web page +(\S+)")[1],
            link=running.wait_for(r"Log in, once +(\S+)")[1],
            login={"user": "demo", "password": running.wait_for(r"password (\S+)")[1]},
            folder=Path(running.wait_for(r"Files and logs +(\S+)")[1]),
        )


def test_a_visitor_breaks_and_mends_the_line_and_sees_it_on_every_screen(demo, page):
    fail_a_detector_mend_it_and_recover(demo, page)
    log_in_to_send_a_train_that_is_then_the_reason_for_the_warning(demo, page)
    read_every_view_on_a_tablet_in_japanese(demo, page)
    lose_a_module_and_then_the_power(demo, page)
    make_every_banner_show(demo, page)
    fit_every_view_on_a_phone_either_way_up_in_both_languages(demo, page)
    set_and_release_a_force_on_a_phone(demo, page)
    see_a_viewers_role_at_this_controller_and_no_other(demo, page)
    offer_a_viewer_nothing_on_the_bench_that_it_would_refuse(demo, page)
    see_a_dead_crossing_claim_nothing_and_lamps_lead_to_why(demo, page)


def plate(page, mode):
    return page.locator(".diagram").get_by_role("link", name=f"C {mode}")


def try_to_recover(page):
    page.get_by_role("button", name="Request recovery").click()
    page.get_by_label("I know that no train").check()
    page.get_by_role("button", name="Confirm recovery").click()


def fail_a_detector_mend_it_and_recover(demo, page):
    page.goto(demo.link)
    expect(page.locator(".user")).to_contain_text("engineer")
    assert "login" not in page.url
    expect(plate(page, "Network")).to_be_visible()

    page.get_by_role("button", name="C Outbound end point: Clear").press("Enter")
    plate(page, "Fallback").click()
    expect(page.locator(".headline")).to_contain_text("Outbound end point fault")
    assert_accessible(page)
    page.get_by_role("link", name="Recover at the switch panel").click()
    expect(page.get_by_role("button", name="Confirm recovery")).to_be_disabled()
    try_to_recover(page)
    expect(page.get_by_text("Recovery is refused: a detector still reports")).to_be_visible()

    page.get_by_role("link", name="Line").click()
    page.get_by_role("button", name="Mend C · Outbound end point").click()
    page.goto(f"{demo.url}#/c/C/panel")
    expect(page.locator(".situation")).to_contain_text("latched until recovery")
    try_to_recover(page)
    expect(page.locator(".situation")).to_contain_text("Network")


def log_in_to_send_a_train_that_is_then_the_reason_for_the_warning(demo, page):
    page.get_by_role("button", name="Log out").click()
    expect(page.get_by_role("button", name="Log in")).to_be_visible()
    page.get_by_role("link", name="Line").click()
    page.get_by_role("button", name="Send outbound train").click()
    page.get_by_label("User name").fill(demo.login["user"])
    page.get_by_label("Password").fill(demo.login["password"])
    assert_accessible(page)
    page.keyboard.press("Enter")
    expect(page.locator(".diagram .train")).to_be_visible()
    expect(page.locator("[data-controller=B] .why")).to_contain_text("for an outbound train")
    page.goto(f"{demo.url}#/c/B/crossing")
    expect(page.locator(".past tbody tr").first).to_contain_text(re.compile("Outbound.*Still"))


def read_every_view_on_a_tablet_in_japanese(demo, page):
    page.set_viewport_size(TABLET)
    page.get_by_role("button", name="日本語").click()
    for view, content in TABLET_VIEWS.items():
        page.goto(f"{demo.url}#/{view}")
        expect(page.locator(f".view-{view.split('/')[-1]} {content}").first).to_be_attached()
        assert page.locator("main").evaluate("main => main.scrollWidth <= main.clientWidth"), view
        assert re.search("[\u3041-\u30ff]", page.locator("main").inner_text()), view
        assert_accessible(page)
    page.get_by_role("button", name="English").click()


def lose_a_module_and_then_the_power(demo, page):
    page.set_viewport_size(DESKTOP)
    page.goto(f"{demo.url}#/line")
    page.get_by_role("button", name="I/O lost").click()
    plate(page, "Failure").click()
    expect(page.locator(".headline")).to_contain_text("An I/O module is lost")
    expect(page.locator(".headline")).to_contain_text("What the neighbours know")

    page.go_back()
    page.get_by_role("button", name="Power lost").click()
    expect(plate(page, "No data")).to_be_visible()
    expect(page.locator("[data-controller=C][data-stale]")).to_contain_text("no live data")
    expect(page.locator("[data-controller=B]")).to_contain_text("No link from C")
    assert_accessible(page)


def make_every_banner_show(demo, page):
    """C stays without power, and B gets a failed detector and a force."""
    force = {"name": "OutboundStartHealthy", "value": "TRUE", "duration_ms": 3_600_000}
    failed = {"crossing": "B", "kind": "failed", "detector": "outbound.end", "present": True}
    mended = {"crossing": "C", "kind": "io_lost", "present": False}
    for path, body in [
        ("controllers/B/force", force),
        ("bench/fault", failed),
        ("bench/fault", mended),
    ]:
        assert page.request.post(f"{demo.url}api/{path}", data=body).ok


def fit_every_view_on_a_phone_either_way_up_in_both_languages(demo, page):
    page.goto(f"{demo.url}#/line")
    expect(page.locator(".banner")).to_have_count(2)
    for other_language in ("日本語", "English"):
        for view, content in PHONE_VIEWS.items():
            page.goto(f"{demo.url}#/{view}")
            expect(page.locator(f".view-{view.split('/')[-1]} {content}").first).to_be_attached()
            for size in (PHONE_SIDEWAYS, PHONE):
                page.set_viewport_size(size)
                assert_fits(page)
        page.get_by_role("button", name=other_language).click()


def set_and_release_a_force_on_a_phone(demo, page):
    page.set_viewport_size(PHONE)
    page.goto(f"{demo.url}#/c/D/tags?find=InboundEndHealthy")
    page.get_by_role("button", name="Force InboundEndHealthy").click()
    assert_fits(page)
    page.get_by_role("button", name="Set force").click()
    page.get_by_role("link", name="D.InboundEndHealthy").click()
    page.get_by_role("button", name="Release", exact=True).click()
    expect(page.locator(".banner.forced")).to_contain_text("Forces set: 1")

    page.get_by_role("button", name="Account of demo").click()
    page.get_by_role("dialog").get_by_role("button", name="Log out").click()
    page.get_by_role("button", name="Log in").click()
    assert_fits(page)


def see_a_viewers_role_at_this_controller_and_no_other(demo, page):
    add_user(users_of(demo.folder / "D.yaml"), VIEWER, Role.VIEWER)
    log_in(page, demo.url, VIEWER)
    page.set_viewport_size(DESKTOP)
    page.goto(f"{demo.url}#/c/D/crossing")
    page.reload()
    expect(page.locator(".user")).to_have_text(f"{VIEWER}viewer")
    expect(page.locator(".banner.stranger")).to_have_count(0)
    page.goto(f"{demo.url}#/c/C/crossing")
    expect(page.locator(".user")).to_have_text(VIEWER)
    page.goto(f"{demo.url}#/c/B/crossing")
    expect(page.locator(".user")).to_have_text(f"{VIEWER}no account here")
    expect(page.locator(".banner.stranger")).to_contain_text("has no account on this controller")
    for size in (PHONE, PHONE_SIDEWAYS):
        page.set_viewport_size(size)
        assert_fits(page)


def offer_a_viewer_nothing_on_the_bench_that_it_would_refuse(demo, page):
    page.set_viewport_size(DESKTOP)
    page.goto(f"{demo.url}#/line")
    expect(page.locator(".bench")).to_contain_text("Changes need the role operator")
    expect(page.locator(".injected button")).to_have_count(2)
    offered = page.locator(".bench button:enabled, .diagram [role=button]")
    send = page.get_by_role("button", name="Send outbound train")
    expect(offered).to_have_count(0)
    expect(send).to_have_count(0)
    page.get_by_role("button", name="Log out").click()
    expect(send).to_be_visible()
    expect(page.locator(".diagram [role=button]")).to_have_count(12)


def see_a_dead_crossing_claim_nothing_and_lamps_lead_to_why(demo, page):
    dead = page.locator("[data-controller=C]")
    expect(dead).to_contain_text("Not known")
    expect(dead.locator("table")).to_have_count(0)
    expect(page.locator(".diagram .lamps.unknown")).to_have_count(2)
    expect(page.locator(".diagram .detector.unknown")).to_have_count(4)
    expect(page.locator(".diagram .gate.stripes")).to_have_count(4)
    expect(page.get_by_role("link", name="The lamps of C")).to_have_count(0)
    page.get_by_role("link", name="The lamps of D").click()
    expect(page).to_have_url(f"{demo.url}#/c/D/why?name=Warning")
