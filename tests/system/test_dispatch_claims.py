"""The dispatcher's view claims only what is so, in front of a real centre and its points."""
# ruff: noqa: F811

import re

import pytest
from playwright.sync_api import expect

from fumikiri.deploy.servers import users_of
from fumikiri.opcua.contract import Span
from fumikiri.opcua.users import Role
from fumikiri.railway.line import Direction
from fumikiri.sim.scenario import Fault, FaultKind
from fumikiri.testbench.central.bench import CENTRE_KILLED
from tests.support.browser import (  # noqa: F401
    DESKTOP,
    PHONE,
    assert_fits,
    browser,
    open_view,
    page,
    serving_hmi,
)
from tests.support.central import PATIENCE_S, running_line
from tests.support.hmi import log_in
from tests.support.page_rigs import add_user
from tests.support.tools import wait_until

STATION = "Higashi-Toro Onsen Iriguchi"
LINE = f"""
line: Tiny
from: 0 m
to: 160 m
tracks: single
speed: 60 km/h
rules: brisk.yaml
stations: [{{name: {STATION}, at: 80 m, dwell: 1 s, loop: 100 m}}]
"""
BOTH_NETWORKS = [Fault(FaultKind.NETWORK_LOST, name) for name in "AB"]
NOTE_ROUTE_IN_ROLL_CALL = """() => new MutationObserver(() => {
  for (const row of document.querySelectorAll("tr[data-train]"))
    if (row.querySelector(".why").textContent.includes("在線確認"))
      window.route = row.querySelector(".route").textContent;
}).observe(document.body, { subtree: true, childList: true })"""


@pytest.fixture
def line(tmp_path):
    with running_line(tmp_path, LINE) as running:
        yield running


@pytest.fixture
def hmi(line):
    points, *_ = (each.file for each in line.bench.installation.cubicles.values())
    centre = line.config.document.path
    add_user(users_of(centre), "dispatcher", Role.ENGINEER)
    add_user(users_of(centre), "guest", Role.VIEWER)
    add_user(users_of(points), "fitter", Role.ENGINEER)
    with serving_hmi(points, centre) as served:
        wait_until(lambda: all(c.online for c in served.site.controllers.values()), "the HMI", 90)
        yield served


@pytest.fixture
def desk(page, hmi):
    log_in(page, hmi.url, "dispatcher")
    page.goto(hmi.url)
    expect(page.get_by_text("Granting paths")).to_be_visible()
    return page


def test_restrictions_are_shown_as_they_hold_while_a_train_runs_through(desk, hmi, line):
    line.send_train(Direction.OUTBOUND)
    show_the_lowest_restriction_and_refuse_one_above_the_line_speed(desk, hmi)
    refuse_to_lift_a_restriction_that_was_replaced_under_its_name(desk, hmi, line)
    for user, why in [("fitter", "no account"), ("guest", "viewer")]:
        offer_no_command_to_a_user_who_would_be_refused(desk, hmi, user, why)
    raise_no_alarm_for_a_train_that_leaves(desk, line)


def test_lost_networks_an_overridden_order_and_a_lost_centre_are_shown(desk, line):
    name_both_cut_networks_and_show_an_overridden_order(desk, line)
    desk.set_viewport_size(DESKTOP)
    offer_nothing_with_the_centre_lost_and_keep_the_picture_in_a_new_language(desk, line)
    find_points_in_the_events_by_their_japanese_name(desk)


def as_another_user(page, hmi, command, **body):
    answer = page.request.post(f"{hmi.url}api/controllers/UTCS/{command}", data=body)
    assert answer.ok, answer.text()


def recorded(line, kind, words=""):
    def look():
        events = line.ask(lambda centre: centre.events(Span(None, None, 500)))
        return [each for each in events if each.kind == kind and words in each.text]

    return wait_until(look, f"an event of the kind {kind}")


def show_the_lowest_restriction_and_refuse_one_above_the_line_speed(desk, hmi):
    as_another_user(desk, hmi, "restrict", name="Low", from_m=20, to_m=140, speed_mps=45 / 3.6)
    as_another_user(desk, hmi, "restrict", name="High", from_m=40, to_m=120, speed_mps=50 / 3.6)
    expect(desk.get_by_role("row", name="High")).to_contain_text("45 km/h holds where Low overlaps")
    expect(desk.locator(".diagram .restriction text")).to_have_text(["45 km/h"])

    desk.get_by_role("button", name="日本語").click()
    desk.set_viewport_size(PHONE)
    desk.get_by_role("button", name="徐行を設定").click()
    for label, value in {"始点": "20", "終点": "140", "速度": "250"}.items():
        desk.get_by_label(label).fill(value)
    desk.get_by_role("button", name="設定する").click()
    refusal = "250 km/h はこの区間の最高速度 60 km/h を超えています"
    expect(desk.get_by_role("dialog")).to_contain_text(refusal)
    assert_fits(desk)
    desk.keyboard.press("Escape")
    desk.set_viewport_size(DESKTOP)
    desk.get_by_role("button", name="English").click()


def refuse_to_lift_a_restriction_that_was_replaced_under_its_name(desk, hmi, line):
    as_another_user(desk, hmi, "restrict", name="Bank", from_m=0, to_m=10, speed_mps=10)
    desk.get_by_role("button", name="Lift Bank").click()
    as_another_user(desk, hmi, "lift", name="Bank")
    as_another_user(desk, hmi, "restrict", name="Bank", from_m=0, to_m=15, speed_mps=15)
    desk.get_by_role("dialog").get_by_role("button", name="Lift").click()
    expect(desk.get_by_role("dialog")).to_contain_text("Refused: Bank has changed")
    desk.get_by_role("button", name="Cancel").click()
    expect(desk.get_by_role("row", name="Bank")).to_contain_text("54 km/h")
    (refused,) = recorded(line, "change_refused", "Bank")
    assert refused.user == "dispatcher"
    assert "has changed since it was shown" in refused.text


def offer_no_command_to_a_user_who_would_be_refused(page, hmi, user, why):
    log_in(page, hmi.url, user)
    page.reload()
    expect(page.get_by_role("row", name="Bank")).to_be_visible()
    expect(page.locator(".barred")).to_contain_text(re.compile(why, re.IGNORECASE))
    expect(page.locator(".actions button:enabled, button.primary:enabled")).to_have_count(0)


def raise_no_alarm_for_a_train_that_leaves(desk, line):
    wait_until(lambda: not line.bench.view.unfinished, "the first train to leave", PATIENCE_S)
    expect(desk.get_by_text("No train is on the line")).to_be_visible()
    open_view(desk, "Events")
    expect(desk.locator("tbody")).to_contain_text("Centre started")
    expect(desk.locator("tbody")).not_to_contain_text("101D is silent")


def name_both_cut_networks_and_show_an_overridden_order(desk, line):
    for fault in BOTH_NETWORKS:
        line.set_fault(fault)
    for name in "AB":
        expect(desk.locator(".notices")).to_contain_text(f"Network {name} is lost")
    recorded(line, "alarm_raised", f"Terminal.{STATION} points 1")
    # With no radio, it is given no track until the opposing train has had its choice.
    waiting = line.send_train(Direction.OUTBOUND)
    line.set_fault(no_radio := Fault(FaultKind.RADIO_LOST, waiting))
    for fault in BOTH_NETWORKS:
        line.set_fault(fault, present=False)
    desk.get_by_role("button", name=f"Change route of {waiting}").click()
    desk.get_by_role("dialog").get_by_role("button", name="Change route").click()
    route = desk.locator(f"tr[data-train='{waiting}'] .route")
    expect(route).to_have_text(f"Loop at {STATION}")

    opposing = line.send_train(Direction.INBOUND, calling=True)
    line.wait_for(lambda now: now["trains"].get(opposing, {}).get("path"), "its path")
    line.set_fault(no_radio, present=False)
    expect(route).to_have_text(re.compile(f"^Main track Overridden: .* the loop at {STATION}"))
    expect(desk.get_by_role("button", name=f"Change route of {waiting}")).to_be_disabled()
    (event,) = recorded(line, "route_overridden")
    assert event.text.startswith(f"{waiting} takes the main track at {STATION}")
    desk.set_viewport_size(PHONE)
    assert_fits(desk)


def offer_nothing_with_the_centre_lost_and_keep_the_picture_in_a_new_language(desk, line):
    train = line.send_train(Direction.OUTBOUND)
    line.set_fault(Fault(FaultKind.RADIO_LOST, train))  # So its route stays open to change.
    desk.get_by_role("button", name=f"Change route of {train}").click()
    line.set_fault(CENTRE_KILLED)
    dialog = desk.get_by_role("dialog")
    expect(dialog).to_contain_text("No command can be given")
    expect(dialog.get_by_role("button", name="Change route")).to_be_disabled()
    dialog.get_by_role("button", name="Cancel").click()
    desk.get_by_role("button", name="日本語").click()
    expect(desk.locator(".notices")).to_contain_text("以降、中央装置から応答がありません")
    expect(desk.locator(f"tr[data-train='{train}']")).to_be_visible()
    expect(desk.locator("tr[data-place]").first).to_contain_text(f"{STATION} 1号転てつ器")
    expect(desk.locator(".actions button:enabled, button.primary:enabled")).to_have_count(0)

    # A centre that is calling the roll does not know which track a train holds.
    desk.evaluate(NOTE_ROUTE_IN_ROLL_CALL)
    line.set_fault(CENTRE_KILLED, present=False)
    route = wait_until(lambda: desk.evaluate("window.route"), "the roll call", PATIENCE_S)
    assert route == "\N{EN DASH}"


def find_points_in_the_events_by_their_japanese_name(desk):
    open_view(desk, "イベント")
    expect(desk.locator("tbody")).to_contain_text("中央装置起動")
    desk.get_by_role("searchbox").fill("転てつ器")
    expect(desk.locator("tbody")).not_to_contain_text("中央装置起動")
    expect(desk.locator("tbody")).to_contain_text(f"{STATION} 1号転てつ器 から応答がありません")
