"""The dispatcher's view of the real `fumikiri demo --utcs`, in a real browser."""
# ruff: noqa: F811

import re
import signal
from pathlib import Path

from playwright.sync_api import expect

from tests.support.browser import TABLET, assert_accessible, browser, open_view, page  # noqa: F401
from tests.support.demo import running_demo, still_running


def set_a_restriction_by_keyboard(page):
    """Both buttons are disabled while the centre's news is late, and a key does not wait."""
    opener = page.get_by_role("button", name="Set a restriction")
    expect(opener).to_be_enabled()
    opener.press("Enter")
    expect(page.get_by_label("From")).to_be_focused()
    assert_accessible(page)
    for figure in ("100", "400", "40"):
        page.keyboard.press("Control+A")
        page.keyboard.type(figure)
        page.keyboard.press("Tab")
    page.keyboard.press("Control+A")
    page.keyboard.type("<b>Bank</b>")
    expect(page.get_by_role("dialog").locator("button:not([type=button])")).to_be_enabled()
    page.keyboard.press("Enter")
    expect(page.get_by_role("row", name="<b>Bank</b>")).to_contain_text("40 km/h")
    expect(page.locator(".diagram .restriction text")).to_have_text("40 km/h")


def send_a_train_over_the_loop(page):
    page.get_by_role("button", name=re.compile("outbound", re.IGNORECASE)).click()
    page.get_by_role("button", name="Change route of 101D").click()
    page.get_by_role("dialog").get_by_role("button", name="Change route").click()
    row = page.locator("tr[data-train='101D']")
    expect(row).to_contain_text("Loop at Toro")
    expect(row).to_contain_text(re.compile("Crossing B has not yet|Toro points 1 are not yet"))
    expect(page.locator("[data-curve='101D']")).to_be_visible()
    expect(page.locator(".speed text")).to_have_text("101D 40 km/h")


def look_at_the_other_views(page):
    open_view(page, "Events")
    page.get_by_label("Find").fill("Power-up")
    expect(page.locator("tbody tr").first).to_contain_text("Alarm acknowledged")
    page.get_by_role("link", name=re.compile("^UTCS")).click()
    expect(page.locator("tr:has(th:has-text('Overview')) .value")).to_have_text(
        re.compile(r"^\{.{79}…$")
    )
    page.get_by_role("link", name=re.compile(r"^B\b")).click()
    page.get_by_role("link", name="Crossing", exact=True).click()
    expect(page.locator(".headline")).to_contain_text("The centre has not asked it to close.")
    expect(page.locator(".headline")).not_to_contain_text("neighbours")
    open_view(page, "Dispatch")


def test_a_dispatcher_slows_and_reroutes_a_train_and_is_told_when_the_centre_dies(tmp_path, page):
    with running_demo(tmp_path, "--utcs", "--manual", "--port", "0") as demo:
        link = demo.wait_for(r"Log in, once +(\S+)")[1]
        demo.wait_for("confirmed clear", timeout=180)
        page.goto(link)
        expect(page.get_by_role("button", name="Log out")).to_be_visible()
        expect(page.get_by_text("Granting paths")).to_be_visible()
        look_at_the_other_views(page)
        set_a_restriction_by_keyboard(page)
        send_a_train_over_the_loop(page)
        assert_accessible(page)
        page.get_by_role("button", name="Lift <b>Bank</b>").click()
        page.get_by_role("dialog").get_by_role("button", name="Lift").click()
        expect(page.get_by_text("No temporary restriction")).to_be_visible()

        processes = demo.descendants()
        page.get_by_role("button", name="Kill the centre").click()
        expect(page.get_by_text("The centre has not been heard since")).to_be_visible()
        expect(page.locator(".view-dispatch")).to_have_attribute("data-stale", "")
        page.set_viewport_size(TABLET)
        page.get_by_role("button", name="日本語").click()
        expect(page.get_by_role("button", name="徐行を設定")).to_be_disabled()
        assert page.evaluate(
            "(m => m.scrollWidth <= m.clientWidth)(document.querySelector('main'))"
        )
        assert_accessible(page)

        folder = Path(demo.wait_for(r"Files and logs +(\S+)")[1])
        demo.process.send_signal(signal.SIGINT)
        assert demo.process.wait(60) == 0
    assert len(processes) >= 9
    assert still_running(processes) == []
    assert not folder.exists()
    assert "violation" not in demo.text
