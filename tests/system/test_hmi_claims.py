"""What the pages say of a real crossing that fails, recovers and loses its power."""

# ruff: noqa: F811

import os
import re
import signal

import pytest
from playwright.sync_api import expect

from fumikiri.controller.commands import Release
from fumikiri.opcua.users import Role, UserStore
from tests.support.browser import assert_accessible, browser, page  # noqa: F401
from tests.support.controllers import PASSWORD, conveyor, quick_line, running
from tests.support.hmi import log_in, running_hmi


@pytest.fixture(scope="module")
def rigs(tmp_path_factory):
    folder = tmp_path_factory.mktemp("site")
    with running(*quick_line(folder, ["C"]), conveyor(folder / "belt"), users=True) as started:
        yield started


@pytest.fixture
def crossing(rigs):
    rigs[0].recover()
    rigs[0].wait_for_pins(LampsOff=True)
    return rigs[0]


@pytest.fixture(scope="module")
def url(rigs):
    with running_hmi(rigs[0].path.parent, *(rig.path for rig in rigs), "--port", 0) as (_, address):
        yield address


def rows(page, text):
    return page.locator("tbody tr").filter(has_text=text)


def try_to_recover(page):
    page.get_by_role("button", name="Request recovery").click()
    page.get_by_label("I know that no train").check()
    page.get_by_role("button", name="Confirm recovery").click()


def assert_both_views_agree_on_when_it_began(page, url, controller, alarm):
    page.goto(f"{url}#/alarms?controller={controller}&find={alarm}")
    expect(page.locator("tbody tr")).to_have_count(1)
    raised = page.locator("tbody td").nth(1).inner_text()
    page.goto(f"{url}#/events?controller={controller}&find={alarm}+raised")
    expect(page.locator(".events td").first).to_have_text(raised)


def test_a_failed_detector_and_both_recoveries_are_told_apart_in_either_language(
    crossing, url, page
):
    log_in(page, url, "operator")
    crossing.io.set_input("OutboundEndHealthy", False)
    page.goto(f"{url}#/alarms")
    expect(rows(page, "Outbound end point fault: Reported a fault")).to_contain_text("Active")
    page.goto(f"{url}#/c/C/panel")
    try_to_recover(page)
    expect(page.get_by_text("Recovery is refused: a detector still reports")).to_be_visible()
    crossing.io.set_input("OutboundEndHealthy", True)
    expect(page.locator(".situation")).to_contain_text("latched until recovery")
    try_to_recover(page)
    expect(page.locator(".situation")).to_contain_text("No fault is latched")

    page.goto(f"{url}#/events?controller=C")
    expect(rows(page, "Recovered").first).to_contain_text("operator")
    expect(rows(page, "Recovery refused").first).to_contain_text("a detector still reports a fault")
    expect(rows(page, "Outbound end point fault: Reported a fault")).to_have_count(2)
    expect(rows(page, "operator from")).to_have_count(1)
    assert_accessible(page)

    page.get_by_role("button", name="日本語").click()
    page.get_by_label("検索").fill("下り終止点　あらーむ発生")
    expect(page.locator("tbody tr")).to_have_count(1)
    expect(page.locator("tbody tr")).to_contain_text("下り終止点の故障")
    with page.expect_download() as saved:
        page.get_by_role("button", name="CSV").click()
    (row,) = saved.value.path().read_text("utf-8-sig").splitlines()[1:]
    assert row.endswith("alarm_raised,OutboundEndFault: Outbound end point fault: Unhealthy,")
    page.goto(f"{url}#/alarms")
    page.get_by_label("検索").fill("ｃ 下り終止点")
    expect(page.locator("tbody tr")).to_have_count(1)


def test_why_a_train_warns_is_a_short_chain_to_its_start_point(crossing, url, page):
    crossing.enter()
    page.goto(f"{url}#/c/C/why?name=Warning")
    expect(page.locator(".why-root")).to_contain_text(
        re.compile("OutboundStartClearFALSEBack in.*discrete 0.*Outbound.Own.Entered remembers it")
    )
    assert page.locator(".why-step").count() <= 7
    crossing.leave()


def test_a_page_that_was_cut_off_takes_what_it_missed_from_the_recording(crossing, url, page):
    sockets, is_cut = [], False

    def pass_on(socket):
        sockets.append(socket)
        socket.close() if is_cut else socket.connect_to_server()

    page.route_web_socket("**/api/live", pass_on)
    page.goto(f"{url}#/c/C/crossing")
    crossing.enter()
    latest = page.locator(".past tbody tr").first
    expect(latest).to_contain_text("Still closed")
    is_cut = True
    sockets[-1].close()
    expect(latest).to_contain_text("Not known")
    is_cut = False
    expect(latest).to_contain_text("Still closed")
    expect(latest).not_to_contain_text("or earlier")
    crossing.leave()


def test_a_power_cut_is_a_gap_in_every_view_and_an_alarm_of_its_own(crossing, url, page):
    page.goto(f"{url}#/c/C/crossing")
    crossing.enter()
    expect(page.locator(".past tbody tr").first).to_contain_text("Still closed")
    crossing.kill()
    expect(page.locator(".past tbody td").nth(3)).to_have_text("Not known")
    page.get_by_role("button", name="日本語").click()
    expect(page.locator(".past tbody td").nth(3)).to_have_text("状態不明")
    page.get_by_role("button", name="English").click()

    page.goto(f"{url}#/alarms")
    expect(rows(page, "does not answer")).to_contain_text("Critical")
    expect(page.get_by_role("button", name="Acknowledge", exact=True)).to_have_count(0)
    assert_both_views_agree_on_when_it_began(page, url, "C", "Unreachable")

    crossing.start()
    crossing.wait_until_serving()
    page.goto(f"{url}#/events?kind=outages")
    expect(rows(page, "Outage")).to_contain_text(re.compile(r"no scan is recorded for [\d.]+ s"))
    page.goto(f"{url}#/c/C/crossing")
    expect(page.locator(".past tbody tr").first).to_contain_text(re.compile("or earlier.*Still"))
    expect(page.locator(".past tbody tr").nth(1)).to_contain_text("Not known")
    expect(page.locator(".past .counters")).to_contain_text(re.compile(r"and [\d.]+ s not known"))


def test_an_outage_with_the_motor_at_rest_is_not_charted_or_exported_as_rest(rigs, url, page):
    belt = rigs[1]
    belt.kill()
    belt.start()
    belt.wait_until_serving()
    page.goto(f"{url}#/c/{belt.name}/trends?name=Motor&minutes=1")
    expect(page.locator(".trend .span.unknown")).to_have_count(1)
    with page.expect_download() as saved:
        page.get_by_role("button", name="Export CSV").click()
    exported = saved.value.path().read_text("utf-8-sig").splitlines()[1:]
    assert [row.rpartition(",")[2] for row in exported] == ["0", "unknown", "0"]


def test_an_alarm_that_a_new_scan_raises_again_begins_then_in_both_views(rigs, url, page):
    crossing = rigs[0]
    crossing.io.set_input("InboundEndHealthy", False)
    crossing.wait_for_alarm("InboundEndFault")
    page.wait_for_timeout(1100)  # So that the two beginnings differ on the page.
    os.kill(before := crossing.status().scan_pid, signal.SIGKILL)
    crossing.wait_until(lambda: crossing.status().scan_pid not in (None, before), "a new scan")
    page.goto(f"{url}#/events?controller=C&find=Scan+cleared")
    expect(rows(page, "Alarm cleared")).to_have_count(1)
    assert_both_views_agree_on_when_it_began(page, url, "C", "InboundEndFault")


def test_no_button_is_offered_that_the_controller_would_refuse(rigs, url, page):
    crossing, belt = rigs
    UserStore(belt.state_dir).add("anna", PASSWORD, Role.ENGINEER)
    log_in(page, url, "anna")
    page.goto(f"{url}#/c/{belt.name}/tags")
    expect(page.get_by_role("button", name="Force Motor")).to_be_visible()
    expect(page.get_by_role("button", name="Set Limit")).to_be_visible()
    expect(page.get_by_role("button", name="Force Limit")).to_have_count(0)

    page.goto(f"{url}#/c/{crossing.name}/panel")
    expect(page.locator("main")).to_contain_text("anna has no account on this controller")
    expect(page.get_by_role("button", name="Request recovery")).to_be_disabled()
    expect(page.get_by_role("button", name="Force a variable")).to_have_count(0)

    UserStore(belt.state_dir).set_role("anna", Role.VIEWER)
    page.goto(f"{url}#/c/{belt.name}/tags")
    page.get_by_role("button", name="Force Fan").click()
    page.get_by_role("button", name="Set force").click()
    expect(page.get_by_role("dialog")).to_contain_text("that needs an engineer")
    page.keyboard.press("Escape")
    expect(page.get_by_role("button", name="Force Fan")).to_have_count(0)

    assert belt.ask(Release(name="Fan")).refused
    page.goto(f"{url}#/events?kind=refusals")
    expect(rows(page, "Force(Name=Fan")).to_contain_text(re.compile("role engineer.*anna"))
    expect(rows(page, "Release(Name=Fan): 'Fan' is not forced")).to_contain_text("@console")


@pytest.mark.parametrize(
    ("view", "kept"),
    [
        ("c/Conveyor/tags", "tr[data-quality=good]"),
        ("c/Conveyor/trends", ".trend .low"),
        ("c/Conveyor/ladder", ".rung"),
        ("events", "tbody tr"),
    ],
)
def test_another_language_keeps_the_last_picture_of_a_lost_server(rigs, url, page, view, kept):
    sockets = []

    def pass_on(socket):
        if not sockets:
            socket.connect_to_server()
        sockets.append(socket)

    page.route_web_socket("**/api/live", pass_on)
    page.goto(f"{url}#/{view}")
    expect(page.locator(kept).first).to_be_attached()
    page.route("**/api/**", lambda route: route.abort())
    sockets[0].close()
    expect(page.locator("main[data-stale]")).to_be_visible()
    page.get_by_role("button", name="日本語").click()
    expect(page.get_by_role("button", name="English")).to_be_visible()
    expect(page.locator(kept).first).to_be_attached()
