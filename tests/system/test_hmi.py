"""`fumikiri hmi` in Chromium, in front of a real controller that is no crossing."""

# ruff: noqa: F811

import signal

import pytest
from playwright.sync_api import expect

from fumikiri.opcua.transport import Login
from fumikiri.testbench.ports import free_port
from tests.support.browser import assert_accessible, browser, new_page, page, serving_hmi  # noqa: F401
from tests.support.controllers import PASSWORD, Rig, conveyor, editing
from tests.support.hmi import log_in, running_hmi
from tests.support.page_rigs import add_users, export_trend, relax, running_relaxed
from tests.support.tools import fumikiri

MARKUP = "<img src=x onerror=alert(1)> & <b>jam</b>"
LAST_PICTURES = {
    "c/Conveyor/tags": "tr[data-quality=good]",
    "c/Conveyor/trends": ".trend .low",
    "c/Conveyor/ladder": ".rung",
    "events": "tbody tr",
}


@pytest.fixture
def rig(tmp_path):
    path = conveyor(tmp_path, alarms=[{"name": "Stopped", "when": "Stop", "text": MARKUP}])
    with editing(path.with_name("logic.yaml")) as logic:
        logic["outputs"]["Fan"]["doc"] = MARKUP
    with running_relaxed(path) as (started,):
        yield started


def value_of(page, name):
    return page.locator(f'tr:has(th :text-is("{name}")) .value')


def test_a_shift_at_the_belt_in_which_users_words_stay_text(rig, page):
    with running_hmi(rig.path.parent, rig.path, "--port", 0) as (_, url):
        follow_the_plant_and_set_a_value_in_the_tag_table(rig, url, page)
        find_and_acknowledge_an_alarm(rig, url, page)
        see_a_card_count_only_active_alarms(rig, url, page)
        force_as_an_engineer_but_not_as_a_viewer(rig, url, page)


def follow_the_plant_and_set_a_value_in_the_tag_table(rig, url, page):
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
    rows = export_trend(page, url, rig, "Limit", changes=2)
    assert [row.partition(",")[2] for row in rows] == ["Limit,10000", "Limit,250"]


def force_as_an_engineer_but_not_as_a_viewer(rig, url, page):
    log_in(page, url, "viewer")
    page.goto(f"{url}#/c/{rig.name}/tags")
    page.reload()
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


def find_and_acknowledge_an_alarm(rig, url, page):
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


def see_a_card_count_only_active_alarms(rig, url, page):
    page.goto(url)
    rig.io.set_input("Stop", True)
    expect(page.locator(".controller")).to_contain_text("Alarms: ")
    rig.io.set_input("Stop", False)
    expect(page.locator(".controller")).not_to_contain_text("Alarms: ")


@pytest.fixture
def unanswered(tmp_path):
    """An HMI whose controller has not been started."""
    with Rig(relax(conveyor(tmp_path))) as belt, serving_hmi(belt.path) as hmi:
        yield belt, hmi


def test_a_change_waits_for_a_one_time_link_to_log_in(unanswered, page):
    _, hmi = unanswered
    held = []
    page.route("**/api/session", lambda route: held.extend([route]))
    page.route("**/api/change", lambda route: route.fulfill(json={}))
    page.goto(f"{hmi.url}#/login/ticket")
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


def test_a_link_that_could_not_log_in_is_not_used_up(unanswered, page):
    belt, hmi = unanswered
    add_users(belt)
    link = f"{hmi.url}#/login/{hmi.site.sessions.issue_ticket(Login('operator', PASSWORD))}"
    page.goto(link)
    expect(page.locator(".toast")).to_contain_text("The link is not used up")
    belt.start()
    belt.wait_until_serving()
    page.goto(link)
    expect(page.locator(".user")).to_contain_text("operator")
    page.goto(link)
    expect(page.locator(".toast").last).to_contain_text("has been used")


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


def test_another_language_keeps_the_last_picture_of_a_lost_server(rig, browser):
    with serving_hmi(rig.path) as hmi:
        for view, kept in LAST_PICTURES.items():
            with new_page(browser) as shown:
                lose_the_server_and_change_the_language(shown, f"{hmi.url}#/{view}", kept)


def lose_the_server_and_change_the_language(page, address, kept):
    sockets = []

    def pass_on(socket):
        if not sockets:
            socket.connect_to_server()
        sockets.append(socket)

    page.route_web_socket("**/api/live", pass_on)
    page.goto(address)
    expect(page.locator(kept).first).to_be_attached()
    page.route("**/api/**", lambda route: route.abort())
    sockets[0].close()
    expect(page.locator("main[data-stale]")).to_be_visible()
    page.get_by_role("button", name="日本語").click()
    expect(page.get_by_role("button", name="English")).to_be_visible()
    expect(page.locator(kept).first).to_be_attached()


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
