"""The demo's pages on a phone, and its bench and lamps, in front of three real crossings."""

# ruff: noqa: F811

from pathlib import Path
from types import SimpleNamespace

import pytest
from playwright.sync_api import expect

from fumikiri.deploy.servers import users_of
from fumikiri.opcua.users import Role
from tests.support.browser import PHONE, PHONE_SIDEWAYS, assert_fits, browser, page  # noqa: F401
from tests.support.controllers import PASSWORD
from tests.support.demo import running_demo
from tests.support.hmi import Visitor

VIEWER = "a.visitor.from.the.regional.office"
VIEWS = {
    "line": ".injected button",
    "alarms": "tbody button",
    "events": "tbody tr",
    "c/C/crossing": ".past .span",
    "c/C/tags": "tr[data-quality=forced]",
    "c/C/trends": ".trend .span",
    "c/C/panel": "tbody tr",
    "c/B/crossing": ".hero",
}


@pytest.fixture(scope="module")
def demo(tmp_path_factory):
    """B has no power, and C has a failed detector and a force, so that every banner shows."""
    with running_demo(tmp_path_factory.mktemp("demo"), "--port", "0", "--manual") as running:
        running.wait_for("The line is confirmed clear", timeout=180)
        url, password = (running.wait_for(each)[1] for each in (r"page +(\S+)", r"password (\S+)"))
        folder = Path(running.wait_for(r"Files and logs +(\S+)")[1])
        users_of(folder / "D.yaml").add(VIEWER, PASSWORD, Role.VIEWER)
        engineer = Visitor(url)
        engineer.log_in("demo", password)
        force = {"name": "OutboundStartHealthy", "value": "TRUE", "duration_ms": 3_600_000}
        faults = (
            {"crossing": "C", "kind": "failed", "detector": "outbound.end"},
            {"crossing": "B", "kind": "power_lost"},
        )
        assert engineer.request("/api/controllers/C/force", force).status == 200
        for fault in faults:
            assert engineer.request("/api/bench/fault", fault | {"present": True}).status == 200
        yield SimpleNamespace(url=url, engineer={"user": "demo", "password": password})


def open_as(page, demo, login, view=""):
    assert page.request.post(f"{demo.url}api/session", data=login).ok
    page.goto(f"{demo.url}#/{view}")


def test_every_view_fits_a_phone_either_way_up_in_both_languages(demo, page):
    open_as(page, demo, demo.engineer)
    expect(page.locator(".banner")).to_have_count(2)
    for other_language in ("日本語", "English"):
        for view, content in VIEWS.items():
            page.goto(f"{demo.url}#/{view}")
            expect(page.locator(f".view-{view.split('/')[-1]} {content}").first).to_be_attached()
            for size in (PHONE_SIDEWAYS, PHONE):
                page.set_viewport_size(size)
                assert_fits(page)
        page.get_by_role("button", name=other_language).click()


def test_a_force_is_set_and_released_on_a_phone(demo, page):
    page.set_viewport_size(PHONE)
    open_as(page, demo, demo.engineer, "c/D/tags?find=InboundEndHealthy")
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


def test_the_header_gives_the_role_at_this_controller_and_no_other(demo, page):
    open_as(page, demo, {"user": VIEWER, "password": PASSWORD}, "c/D/crossing")
    expect(page.locator(".user")).to_have_text(f"{VIEWER}viewer")
    expect(page.locator(".banner.stranger")).to_have_count(0)
    page.goto(f"{demo.url}#/c/B/crossing")
    expect(page.locator(".user")).to_have_text(VIEWER)
    page.goto(f"{demo.url}#/c/C/crossing")
    expect(page.locator(".user")).to_have_text(f"{VIEWER}no account here")
    expect(page.locator(".banner.stranger")).to_contain_text("has no account on this controller")
    for size in (PHONE, PHONE_SIDEWAYS):
        page.set_viewport_size(size)
        assert_fits(page)


def test_the_bench_offers_a_viewer_nothing_that_it_would_refuse(demo, page):
    open_as(page, demo, {"user": VIEWER, "password": PASSWORD})
    expect(page.locator(".bench")).to_contain_text("Changes need the role operator")
    expect(page.locator(".injected button")).to_have_count(2)
    offered = page.locator(".bench button:enabled, .diagram [role=button]")
    send = page.get_by_role("button", name="Send outbound train")
    expect(offered).to_have_count(0)
    expect(send).to_have_count(0)
    page.get_by_role("button", name="Log out").click()
    expect(send).to_be_visible()
    expect(page.locator(".diagram [role=button]")).to_have_count(12)


def test_lamps_lead_to_why_and_a_dead_crossing_claims_nothing(demo, page):
    page.goto(demo.url)
    dead = page.locator("[data-controller=B]")
    expect(dead).to_contain_text("Not known")
    expect(dead.locator("table")).to_have_count(0)
    expect(page.locator(".diagram .lamps.unknown")).to_have_count(2)
    expect(page.locator(".diagram .detector.unknown")).to_have_count(4)
    expect(page.locator(".diagram .gate.stripes")).to_have_count(4)
    expect(page.get_by_role("link", name="The lamps of B")).to_have_count(0)
    page.get_by_role("link", name="The lamps of D").click()
    expect(page).to_have_url(f"{demo.url}#/c/D/why?name=Warning")
