"""What the pages say of a real crossing that fails, recovers and loses its power."""

# ruff: noqa: F811

import os
import re
import signal
from contextlib import contextmanager

from playwright.sync_api import expect

from fumikiri.controller.commands import Release
from fumikiri.opcua.users import Role, UserStore
from tests.support.browser import assert_accessible, browser, page  # noqa: F401
from tests.support.controllers import conveyor, quick_line
from tests.support.hmi import log_in, running_hmi
from tests.support.page_rigs import add_user, export_trend, running_relaxed


def test_the_pages_follow_a_site_through_faults_trains_and_outages(tmp_path, page):
    paths = (*quick_line(tmp_path, ["C"]), conveyor(tmp_path / "belt"))
    with (
        running_relaxed(*paths) as (crossing, belt),
        running_hmi(tmp_path, *paths, "--port", 0) as (_, url),
    ):
        crossing.recover()
        crossing.wait_for_pins(LampsOff=True)
        link = PageLink(page)
        tell_a_failed_detector_and_both_recoveries_apart_in_either_language(crossing, url, page)
        offer_no_button_that_the_controller_would_refuse(crossing, belt, url, page)
        crossing.enter()
        explain_the_warning_by_a_short_chain_to_the_start_point(url, page)
        take_from_the_recording_what_was_missed_while_cut_off(link, url, page)
        show_a_power_cut_as_a_gap_in_every_view_and_as_an_alarm(crossing, url, page)
        date_an_alarm_from_the_new_scan_that_raises_it_again(crossing, url, page)
        chart_and_export_an_outage_at_rest_as_unknown(belt, url, page)


class PageLink:
    """The page's WebSocket, which can be cut."""

    def __init__(self, page):
        self._latest, self._is_cut = None, False
        page.route_web_socket("**/api/live", self._pass_on)

    def _pass_on(self, socket):
        self._latest = socket
        socket.close() if self._is_cut else socket.connect_to_server()

    @contextmanager
    def cut(self):
        self._is_cut = True
        self._latest.close()
        yield
        self._is_cut = False


def rows(page, text):
    return page.locator("tbody tr").filter(has_text=text)


def try_to_recover(page):
    page.get_by_role("button", name="Request recovery").click()
    page.get_by_label("I know that no train").check()
    page.get_by_role("button", name="Confirm recovery").click()


def when_raised(page, url, alarm):
    """The cell of the alarm list that dates an alarm of the crossing."""
    page.goto(f"{url}#/alarms?controller=C&find={alarm}")
    expect(page.locator(".view-alarms tbody tr")).to_have_count(1)
    return page.locator("tbody td").nth(1)


def assert_both_views_agree_on_when_it_began(page, url, alarm):
    raised = when_raised(page, url, alarm).inner_text()
    page.goto(f"{url}#/events?controller=C&find={alarm}+raised")
    expect(page.locator(".events td").first).to_have_text(raised)


def tell_a_failed_detector_and_both_recoveries_apart_in_either_language(crossing, url, page):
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
    page.get_by_role("button", name="English").click()


def offer_no_button_that_the_controller_would_refuse(crossing, belt, url, page):
    add_user(UserStore(belt.state_dir), "anna", Role.ENGINEER)
    log_in(page, url, "anna")
    page.goto(f"{url}#/c/{belt.name}/tags")
    page.reload()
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


def explain_the_warning_by_a_short_chain_to_the_start_point(url, page):
    page.goto(f"{url}#/c/C/why?name=Warning")
    expect(page.locator(".why-root")).to_contain_text(
        re.compile("OutboundStartClearFALSEBack in.*discrete 0.*Outbound.Own.Entered remembers it")
    )
    assert page.locator(".why-step").count() <= 7


def take_from_the_recording_what_was_missed_while_cut_off(link, url, page):
    page.goto(f"{url}#/c/C/crossing")
    latest = page.locator(".past tbody tr").first
    expect(latest).to_contain_text("Still closed")
    with link.cut():
        expect(latest).to_contain_text("Not known")
    expect(latest).to_contain_text("Still closed")
    expect(latest).not_to_contain_text("or earlier")


def show_a_power_cut_as_a_gap_in_every_view_and_as_an_alarm(crossing, url, page):
    page.goto(f"{url}#/c/C/crossing")
    expect(page.locator(".past tbody tr").first).to_contain_text("Still closed")
    crossing.kill()
    expect(page.locator(".past tbody td").nth(3)).to_have_text("Not known")
    page.get_by_role("button", name="日本語").click()
    expect(page.locator(".past tbody td").nth(3)).to_have_text("状態不明")
    page.get_by_role("button", name="English").click()

    page.goto(f"{url}#/alarms")
    expect(rows(page, "does not answer")).to_contain_text("Critical")
    expect(page.get_by_role("button", name="Acknowledge", exact=True)).to_have_count(0)
    assert_both_views_agree_on_when_it_began(page, url, "Unreachable")

    crossing.start()
    crossing.wait_until_serving()
    page.goto(f"{url}#/events?kind=outages")
    expect(rows(page, "Outage")).to_contain_text(re.compile(r"no scan is recorded for [\d.]+ s"))
    page.goto(f"{url}#/c/C/crossing")
    expect(page.locator(".past tbody tr").first).to_contain_text(re.compile("or earlier.*Still"))
    expect(page.locator(".past tbody tr").nth(1)).to_contain_text("Not known")
    expect(page.locator(".past .counters")).to_contain_text(re.compile(r"and [\d.]+ s not known"))


def date_an_alarm_from_the_new_scan_that_raises_it_again(crossing, url, page):
    crossing.io.set_input("InboundEndHealthy", False)
    raised = when_raised(page, url, "InboundEndFault")
    first = raised.inner_text()
    crossing.scan_for(1000)  # The pages show whole seconds.
    os.kill(crossing.status().scan_pid, signal.SIGKILL)
    expect(raised).not_to_have_text(first)
    page.goto(f"{url}#/events?controller=C&find=Scan+cleared")
    expect(rows(page, "Alarm cleared")).to_have_count(1)
    assert_both_views_agree_on_when_it_began(page, url, "InboundEndFault")


def chart_and_export_an_outage_at_rest_as_unknown(belt, url, page):
    belt.kill()
    belt.start()
    belt.wait_until_serving()
    page.goto(f"{url}#/c/{belt.name}/trends?name=Motor&minutes=10")
    expect(page.locator(".trend .span.unknown")).to_have_count(1)
    exported = export_trend(page, url, belt, "Motor", changes=3)
    assert [row.rpartition(",")[2] for row in exported] == ["0", "unknown", "0"]
