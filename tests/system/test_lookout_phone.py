"""The worker's page and the supervisor's in a real browser, against a real server."""

import re
import subprocess
from itertools import groupby

from playwright.sync_api import expect

from fumikiri.files.paths import shipped
from fumikiri.lookout.screening import Flaw
from fumikiri.lookout.server.gangs import GangCause, Standing
from fumikiri.lookout.server.peers import Absence
from fumikiri.lookout.states import Cause, State, ZoneKind
from fumikiri.lookout.wire.protocol import Refusal
from fumikiri.testbench.lookout import LookoutFault
from tests.support.browser import assert_accessible, browser, page  # noqa: F401
from tests.support.lookout import running_railway, running_server, write_site
from tests.support.phone import arm, phone_page, shows
from tests.support.tools import COMMAND

SMALL_PHONE = {"width": 320, "height": 640}
SHORT = "distances: {caution: 600 m, alarm: 250 m}\nroster: [{train: 1M, length: 20 m}]\n"


def set_hidden(phone, hidden):
    phone.evaluate(
        """(value) => {
          Object.defineProperty(document, "hidden", {value, configurable: true});
          document.dispatchEvent(new Event("visibilitychange"));
        }""",
        hidden,
    )


def test_a_pass_goes_through_each_state_and_a_lost_server_is_a_failure(browser, tmp_path):  # noqa: F811
    with (
        running_server(write_site(tmp_path, SHORT, speed="200 km/h")) as server,
        running_railway(server) as railway,
        phone_page(browser, server.link("gang"), 6000) as phone,
    ):
        expect(phone.locator("[data-key=arm]")).to_be_disabled()
        assert "key" not in phone.url
        arm(phone)
        shows(phone, "normal")
        railway.run(5000, 50)
        card = phone.locator("[data-direction=outbound]")
        expect(card).to_contain_text(re.compile(r"\d m1M .*180 km/h · \+3 min0km-12km"))
        expect(card).to_contain_text("has passed")
        shows(phone, "normal")
        # A starved test machine may itself cause a passing failure.
        states = [state for state in phone.evaluate("noted.states") if state != "failure"]
        assert [s for s, _ in groupby(states)] == ["off", "normal", "caution", "alarm", "normal"]

        server.kill()
        shows(phone, "failure")
        expect(phone.get_by_role("alert")).to_contain_text("The server cannot be reached.")
        expect(card.locator(".distance")).to_have_text("?")
        expect(card).not_to_contain_text("has passed")
        assert_accessible(phone)
        noted = phone.evaluate("noted")
        for signal in ("tones", "buzzes"):
            assert len({noted[signal][s] for s in ("normal", "caution", "alarm", "failure")}) == 4
        assert ["en-GB", "Train! Clear the track!"] in noted["speech"]
        assert noted["speech"][-1][1].startswith("System failure.")
        assert noted["locks"] == ["screen"]


def test_a_hidden_page_is_a_failure_and_nothing_but_the_server_ends_an_alarm(browser, tmp_path):  # noqa: F811
    site = write_site(tmp_path, line_extra="yards: [{name: <b>貨物, from: 5900 m, to: 6100 m}]")
    with (
        running_server(site) as server,
        running_railway(server) as railway,
        phone_page(browser, server.link("gang"), 6000, "ja-JP", SMALL_PHONE) as phone,
    ):
        arm(phone)
        shows(phone, "prohibited")
        expect(phone.get_by_role("alert")).to_contain_text("入換区間：<b>貨物")
        set_hidden(phone, True)
        shows(phone, "failure")
        assert "この画面が表示されていません" in phone.evaluate("noted.speech.at(-1)[1]")
        set_hidden(phone, False)
        shows(phone, "prohibited")

        railway.run(5000, 0)
        shows(phone, "alarm")
        server.kill()
        expect(phone.get_by_role("alert")).to_contain_text("故障：サーバーと通信できません")
        shows(phone, "alarm")
        assert phone.evaluate("document.documentElement.scrollWidth") <= 320
        server.start()
        expect(phone.locator("[data-gauge=link]")).to_contain_text("正常")


def test_the_demo_shows_a_train_and_gangs_to_a_supervisor(page):  # noqa: F811
    command = [*COMMAND, "demo", "--lookout", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True) as demo:
        try:
            url = next(line for line in demo.stdout if "Supervisor" in line).split()[-1]
            page.goto(url)
            expect(page.locator(".gangs")).to_contain_text(re.compile("Gang 2.*km 8.600"))
            expect(page.locator(".trains")).to_contain_text(re.compile("231D.*90 km/h"))
            expect(page.locator(".devices")).to_contain_text("Occupancy feedOK")
            assert_accessible(page)
        finally:
            demo.terminate()
    assert demo.returncode == 0
    expect(page.get_by_role("alert")).to_contain_text("out of date")


def test_both_languages_have_words_for_all_that_the_server_can_say():
    english, japanese = (
        set(re.findall(r'^  "(.+?)":', shipped(f"hmi/lookout/{code}.js").read_text(), re.MULTILINE))
        for code in ("en", "ja")
    )
    assert english == japanese
    needed = {f"{part}.{state}" for part in ("state", "advice", "say") for state in State}
    needed |= {f"cause.{cause}" for cause in Cause} | {f"zone.{kind}" for kind in ZoneKind}
    needed |= {f"state.{each}" for each in Standing}
    needed |= {f"gang.{each}" for each in (*GangCause, *Absence)}
    needed |= {f"bench.{each}" for each in LookoutFault}
    uncounted = {Refusal.REPLACED, Refusal.IN_USE, Refusal.CHANGED}
    needed |= {f"status.{each}" for each in (*Flaw, *Refusal) if each not in uncounted}
    assert needed - english == set()
