"""`fumikiri hmi` in Chromium, in front of a real controller that is no crossing."""

# ruff: noqa: F811

import signal

import pytest
from playwright.sync_api import expect

from fumikiri.opcua.transport import Login
from fumikiri.testbench.ports import free_port
from tests.support.browser import assert_accessible, browser, page, serving_hmi  # noqa: F401
from tests.support.controllers import PASSWORD, Rig, conveyor, editing, running
from tests.support.hmi import log_in, running_hmi
from tests.support.tools import fumikiri

MARKUP = "<img src=x onerror=alert(1)> & <b>jam</b>"


@pytest.fixture(scope="module")
def rig(tmp_path_factory):
    alarms = [{"name": "Stopped", "when": "Stop", "text": MARKUP}]
    path = conveyor(tmp_path_factory.mktemp("belt"), alarms=alarms)
    with editing(path.with_name("logic.yaml")) as logic:
        logic["outputs"]["Fan"]["doc"] = MARKUP
    with running(path, users=True) as (started,):
        yield started


@pytest.fixture(scope="module")
def url(rig):
    with running_hmi(rig.path.parent, rig.path, "--port", 0) as (_, address):
        yield address


def value_of(page, name):
    return page.locator(f'tr:has(th :text-is("{name}")) .value')


def test_the_tag_table_follows_the_plant_and_keeps_users_words_as_text(rig, url, page):
    page.goto(url)
    page.locator(".controller h2 a").click()
    expect(value_of(page, "RunOn")).to_have_text(f"{rig.project.config.params['RunOn'] // 1000} s")
    expect(page.get_by_text(MARKUP)).to_be_visible()
    for pressed in (True, False):
        rig.io.set_input("Start", pressed)
        expect(value_of(page, "Start")).to_have_text(str(pressed).upper())
    expect(value_of(page, "Motor")).to_have_text("TRUE")

    log_in(page, url, "operator")
    page.get_by_role("button", name="Set Limit").click()
    page.get_by_label("Value").fill("plenty")
    page.keyboard.press("Enter")
    expect(page.get_by_role("dialog")).to_contain_text("Refused")
    page.get_by_label("Value").fill("250")
    page.keyboard.press("Enter")
    expect(value_of(page, "Limit")).to_have_text("250")

    page.get_by_role("link", name="Trend Limit").click()
    expect(page.locator(".trend")).to_contain_text("10000")
    with page.expect_download() as saved:
        page.get_by_role("button", name="Export CSV").click()
    rows = saved.value.path().read_text("utf-8-sig").splitlines()
    assert [row.partition(",")[2] for row in rows[1:]] == ["Limit,10000", "Limit,250"]


def test_a_viewer_is_offered_no_force_and_an_engineers_shows_on_every_page(rig, url, page):
    log_in(page, url, "viewer")
    page.goto(f"{url}#/c/{rig.name}/tags")
    expect(page.locator(".barred")).to_contain_text("Changes need the role operator")
    expect(value_of(page, "Start")).to_have_text("FALSE")
    expect(page.locator("tbody").get_by_role("button")).to_have_count(0)

    log_in(page, url, "engineer")
    page.reload()
    page.get_by_role("button", name="Force Fan").click()
    assert_accessible(page)
    page.get_by_role("button", name="Set force").click()
    expect(page.locator("tr[data-quality=forced]")).to_contain_text("Fan")
    rig.wait_for_pins(Fan=True)
    expect(page.locator(".banner.forced")).to_be_visible()
    page.get_by_label("Find").fill("forced bool")
    expect(page.locator("tbody th")).to_have_text(["Fan"])
    page.get_by_role("link", name="Events").click()
    page.locator(".banner.forced").get_by_role("link", name=f"{rig.name}.Fan").click()
    page.get_by_role("button", name="Release", exact=True).click()
    expect(page.locator(".banner.forced")).to_have_count(0)


def test_an_alarm_is_found_acknowledged_and_recorded_in_the_users_name(rig, url, page):
    log_in(page, url, "operator")
    page.goto(f"{url}#/alarms")
    rig.io.set_input("Stop", True)
    page.get_by_label("Find").fill("JAM")
    expect(page.locator("tbody .message")).to_have_text([MARKUP])
    page.get_by_role("button", name="Acknowledge", exact=True).click()
    expect(page.locator("tbody")).to_contain_text("by operator")
    rig.io.set_input("Stop", False)
    expect(page.locator("tbody")).to_have_count(0)
    page.get_by_role("link", name="Events").click()
    expect(page.get_by_role("row").filter(has_text="Alarm acknowledged")).to_contain_text(
        "operator"
    )


def test_a_card_counts_only_the_alarms_that_are_active(rig, url, page):
    page.goto(url)
    rig.io.set_input("Stop", True)
    expect(page.locator(".controller")).to_contain_text("Alarms: ")
    rig.io.set_input("Stop", False)
    expect(page.locator(".controller")).not_to_contain_text("Alarms: ")


def test_a_change_waits_for_a_one_time_link_to_log_in(url, page):
    held = []
    page.route("**/api/session", lambda route: held.extend([route]))
    page.route("**/api/change", lambda route: route.fulfill(json={}))
    page.goto(f"{url}#/login/ticket")
    expect(page.locator(".controller")).to_be_visible()
    page.evaluate(
        """async () => {
            const { post } = await import("/static/shell/api.js");
            const { session } = await import("/static/shell/session.js");
            window.changedAs = post("/api/change").then(() => session.user);
            await fetch("/api/site");
        }"""
    )
    held[0].fulfill(json={"user": "anna", "roles": {}})
    assert page.evaluate("changedAs") == "anna"


def test_a_link_that_could_not_log_in_is_not_used_up(tmp_path, page):
    with Rig(conveyor(tmp_path)) as belt, serving_hmi(belt.path) as hmi:
        belt.add_users("operator")
        link = f"{hmi.url}#/login/{hmi.site.sessions.issue_ticket(Login('operator', PASSWORD))}"
        page.goto(link)
        expect(page.locator(".toast")).to_contain_text("The link is not used up")
        belt.start()
        belt.wait_until_serving()
        page.goto(link)
        expect(page.locator(".user")).to_contain_text("operator")
        page.goto(link)
        expect(page.locator(".toast").last).to_contain_text("has been used")


def test_a_lock_is_the_reason_for_a_warning_before_any_train_is_counted(url, page):
    page.goto(url)
    expect(page.locator(".controller")).to_be_visible()
    why = page.evaluate(
        """async () => {
            const { explain } = await import("/static/views/crossing/state.js");
            const directions = [{ direction: "outbound", trains: 0, locked: false },
                                { direction: "inbound", trains: 0, locked: true }];
            return explain({ isCentral: true, warning: true, reason: "Train", directions,
                             faults: [], modules: [] }).why;
        }"""
    )
    assert why == "The centre has locked it for an inbound train."


def test_a_silent_or_dead_server_makes_the_page_stale_until_it_is_back(rig, page):
    arguments = (rig.path.parent, rig.url, "--port", free_port())
    stale = page.locator("main[data-stale]")
    with running_hmi(*arguments) as (server, address):
        page.goto(address)
        page.locator(".controller h2 a").click()
        expect(value_of(page, "Start")).to_have_text("FALSE")
        server.send_signal(signal.SIGSTOP)
        expect(stale).to_be_visible()
        expect(page.get_by_role("alert")).to_contain_text("Nothing from the HMI server since")
    rig.io.set_input("Start", True)
    with running_hmi(*arguments) as (server, _):
        expect(value_of(page, "Start")).to_have_text("TRUE")
        expect(stale).to_have_count(0)
        server.terminate()
        assert server.wait(60) == 0
        expect(stale).to_be_visible()
    rig.io.set_input("Start", False)


def test_minutes_closed_are_split_at_the_hour_and_apart_from_what_is_unknown(url, page):
    page.goto(url)
    minutes = page.evaluate(
        """async () => {
            const { closuresByHour } = await import("/static/views/crossing/hours.js");
            const at = (hour, minute) => new Date(2026, 0, 5, hour, minute).getTime();
            const samples = [[at(8, 58), true], [at(9, 3), false], [at(9, 50), true],
                             [at(9, 51), null], [at(11, 10), true]];
            const hours = closuresByHour(samples, at(11, 15), 5);
            return hours.map((hour) => [hour.minutes, hour.unknown]);
        }"""
    )
    assert minutes == [[None, 0], [2, 0], [4, 9], [None, 60], [5, 10]]


@pytest.mark.parametrize(
    ("arguments", "why"),
    [
        (["missing.yaml"], "missing.yaml:1:1: error F"),
        (["opc.tcp://localhost"], "is not a host and a port"),
        ([str(free_port()), "--port", "0", "--cert", "missing.pem"], "cannot use the certificate"),
    ],
)
def test_a_call_that_cannot_work_says_why(arguments, why):
    done = fumikiri("hmi", *arguments)
    assert (done.returncode, done.stdout) == (2, "")
    assert why in done.stderr
