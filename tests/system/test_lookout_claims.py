"""The lookout's pages claim only what is so, and no slip of a finger ends a warning."""
# ruff: noqa: F811

import re
import shlex
import subprocess
from contextlib import ExitStack

import pytest
from playwright.sync_api import expect

from fumikiri.lookout.server.devices import DeviceKind, DeviceList
from fumikiri.lookout.server.memory_file import MARKER_NAME
from fumikiri.testbench.ports import free_port
from tests.support.browser import PHONE, assert_accessible, assert_fits, browser, page  # noqa: F401
from tests.support.demo import running_demo
from tests.support.lookout import running_railway, running_server, write_site
from tests.support.phone import arm, phone_page, shows
from tests.support.tools import COMMAND, ROOT, wait_until

GANG = "Higashi-Sakura permanent way gang 2"


@pytest.fixture
def server(tmp_path):
    """It has lost its memory, so it has the lost train `unknown` at once."""
    site = write_site(tmp_path)
    state = site.parent / "var/lookout"
    DeviceList(state).add(DeviceKind.PHONE, GANG)
    (state / MARKER_NAME).touch()
    with running_server(site) as running, running_railway(running):
        yield running


@pytest.fixture
def desk(browser, server):
    with phone_page(browser, server.link("desk"), 0) as opened:
        yield opened


def confirm(page, label):
    page.get_by_role("dialog").get_by_role("checkbox").check()
    page.get_by_role("dialog").get_by_role("button", name=label).click()


def try_to_slip_through(page, button):
    """Each slip must leave the question open, and Cancel must end it."""

    def hold_enter():
        button.focus()
        for _ in range(20):
            page.keyboard.down("Enter")
        page.keyboard.up("Enter")

    dialog = page.get_by_role("dialog")
    for slip in (button.dblclick, hold_enter):
        slip()
        expect(dialog.locator("button.danger")).to_be_disabled()
        assert_fits(page)
        dialog.get_by_role("button", name="Cancel").click()
        expect(dialog).to_have_count(0)


def test_no_slip_second_page_or_revoked_key_ends_a_warning_unseen(browser, server, desk):
    forget_a_lost_train_only_after_a_real_second_step(desk)
    take_nothing_from_an_armed_tab_and_sign_off_only_by_stop(browser, server, desk)
    stop_on_a_page_that_was_left_without_signing_off_the_work_on_another(browser, server, desk)
    revoke_a_phone_which_warns_its_worker_and_stays_before_the_supervisor(browser, server, desk)


def forget_a_lost_train_only_after_a_real_second_step(desk):
    try_to_slip_through(desk, desk.get_by_role("button", name="It has left the line"))
    desk.get_by_role("button", name="It has left the line").click()
    assert_accessible(desk)
    confirm(desk, "Yes, forget this train")
    expect(desk.locator(".trains")).not_to_contain_text("unknown")


def take_nothing_from_an_armed_tab_and_sign_off_only_by_stop(browser, server, desk):
    gang = desk.locator(".gangs tr", has_text=re.compile("^gang"))
    with phone_page(browser, server.link("gang"), 6000) as phone:
        arm(phone)
        expect(phone.locator("[data-gauge=link]")).to_contain_text("OK")
        second = phone.context.new_page()
        second.goto(phone.url)
        expect(second.get_by_role("alert")).to_contain_text("Another page is armed with this key")
        expect(second.locator("[data-key=arm]")).to_have_count(0)

        second.get_by_role("button", name="Use this page instead").click()
        expect(gang).to_contain_text("Not protectedIts page was opened again")
        expect(phone.get_by_role("alert")).to_contain_text("in use on another page")
        shows(phone, "failure")
        second.close()
        expect(phone.locator("[data-gauge=link]")).to_contain_text("OK")
        expect(gang).to_contain_text(re.compile("Normal|Failure"))

        shows(phone, "normal")  # A new state would close the question.
        try_to_slip_through(phone, phone.get_by_role("button", name="Stop"))
        phone.get_by_role("button", name="Stop").click()
        confirm(phone, "Yes, stop")
        expect(gang).to_contain_text("Not armedStop was pressed")
    expect(gang).to_contain_text("Signed off")


def stop_on_a_page_that_was_left_without_signing_off_the_work_on_another(browser, server, desk):
    gang = desk.locator(".gangs tr", has_text=re.compile("^gang"))
    with phone_page(browser, server.link("gang"), 6000) as old:
        arm(old)
        expect(gang).to_contain_text(re.compile("Normal|Failure"))
        with phone_page(browser, server.link("gang"), 6000) as new:
            new.get_by_role("button", name="Use this page instead").click()
            arm(new)
            expect(old.get_by_role("alert")).to_contain_text("Another page is armed")
            old.get_by_role("button", name="Stop").click()
            confirm(old, "Yes, stop")
        expect(old.locator("[data-gauge=link]")).to_contain_text("OK")
        expect(gang).to_contain_text("Not protectedIts page was opened again")
        expect(old.get_by_role("button", name="Stop")).to_be_enabled()
    expect(desk.get_by_role("alert")).to_contain_text("At work and out of touch: gang.")


def revoke_a_phone_which_warns_its_worker_and_stays_before_the_supervisor(browser, server, desk):
    def lookout(*words):
        command = [*COMMAND, "lookout", words[0], server.path, *words[1:]]
        return subprocess.run(command, check=True, capture_output=True, text=True).stdout

    gang = desk.locator(".gangs tr", has_text=GANG)
    with phone_page(browser, server.link(GANG), 6000) as phone:
        arm(phone)
        expect(gang).to_contain_text(re.compile("Normal|Failure"))
        lookout("revoke", GANG)
        expect(phone.get_by_role("alert")).to_contain_text("has been revoked. Ask for a new link")
        shows(phone, "failure")
        assert_fits(phone)
    expect(gang).to_contain_text("Not protectedIts key was revoked")
    expect(desk.get_by_role("alert")).to_contain_text(f"At work with no warning: {GANG}")
    desk.get_by_role("button", name="日本語").click()
    assert_fits(desk)
    gang.get_by_role("button").click()
    confirm(desk, "作業終了にする")
    expect(gang).to_have_count(0)
    assert ",revoked," in lookout("record", "--device", GANG)


def test_the_manual_demo_sends_no_train_until_asked_and_can_lose_the_position(tmp_path, page):
    with running_demo(tmp_path, "--lookout", "--manual", "--port", "0") as demo:
        page.set_viewport_size(PHONE)
        page.goto(demo.wait_for(r"Worker's phone +(\S+)")[1])
        page.click("[data-key=test]")
        page.click("[data-key=arm]")
        shows(page, "normal")
        expect(page.locator(".strip .train")).to_have_count(0)
        page.get_by_role("button", name="Lose the phone's position").click()
        page.get_by_role("button", name="Send the train").click()
        expect(page.locator("[data-direction=outbound]")).to_contain_text("231D")
        expect(page.get_by_role("alert")).to_contain_text("Your position is unknown.")
        expect(page.locator("[data-direction=outbound] .distance")).to_have_text("?")
        expect(page.locator(".whereabouts")).to_contain_text("km 5.000?")
        page.get_by_role("button", name="Lose the phone's position").click()
        expect(page.locator("[data-gauge=fix]")).to_contain_text("±5 m")
        assert_fits(page)


def test_the_guide_can_be_followed_word_for_word(tmp_path, browser):
    guide = (ROOT / "docs/how-to/lookout-server.md").read_text()
    setting_up, running = (
        [shlex.split(line, comments=True) for line in block.splitlines()]
        for block in re.findall(r"```sh\n(.*?)```", guide, re.DOTALL)[:2]
    )
    folder, links = tmp_path, []
    with ExitStack() as opened:
        for program, *words in setting_up:
            if program == "cd":
                folder /= words[0]
                settings = folder / "lookout.yaml"
                settings.write_text(settings.read_text().replace("8443", str(free_port())))
            else:
                done = subprocess.run(
                    [*COMMAND, *words], cwd=folder, check=True, capture_output=True
                )
                links += re.findall(r"^https:\S+", done.stdout.decode())
        for _, *words in running:
            log = opened.enter_context((tmp_path / "log").open("a"))
            process = subprocess.Popen([*COMMAND, *words], cwd=folder, stderr=log)
            opened.enter_context(process)
            opened.callback(process.terminate)
            wait_until(lambda: "serving" in (tmp_path / "log").read_text(), "the server")
        phone = opened.enter_context(phone_page(browser, links[0], 0))
        arm(phone)
        expect(phone.locator(".train-cards")).to_contain_text(re.compile("231D coming"))
        shows(phone, "caution")
