"""`fumikiri hmi` over HTTPS, in front of a real crossing beside a station on single track."""

# ruff: noqa: F811

from playwright.sync_api import expect

from fumikiri.opcua.x509 import self_signed_pem
from tests.support.browser import assert_accessible, browser, new_page  # noqa: F401
from tests.support.controllers import PASSWORD, planned_line
from tests.support.hmi import running_hmi
from tests.support.page_rigs import running_relaxed

LINE = """\
line: Passing loop
from: 0 m
to: 5000 m
tracks: single
speed: 72 km/h
stations: [{name: Oka, at: 2500 m, dwell: 30 s, loop: 200 m}]
crossings: [{name: Old Mill Lane Crossing, at: 2200 m}]
"""
FAULT = "Inbound start point for stopping trains"


def test_a_faulty_later_start_point_is_named_in_every_view_over_https(browser, tmp_path):
    (tmp_path / "line.yaml").write_text(LINE)
    (path,) = planned_line(tmp_path / "site", tmp_path / "line.yaml")
    (pem := tmp_path / "hmi.pem").write_bytes(self_signed_pem("HMI", ["127.0.0.1"], 1))
    with (
        running_relaxed(path) as (rig,),
        running_hmi(tmp_path, "site", "--port", 0, "--cert", pem) as (_, url),
        new_page(browser, ignore_https_errors=True) as page,
    ):
        page.goto(url)
        expect(page.locator(".controller .troubles")).to_have_text(f"{FAULT} fault")
        expect(page.locator(".diagram .track")).to_have_count(1)
        assert_accessible(page)

        page.get_by_role("link", name="Old Mill Lane Crossing Failure").click()
        expect(page.locator(".facts div", has_text="Later start point")).to_contain_text("fault")
        page.get_by_role("link", name="Switch panel", exact=True).click()
        expect(page.locator(".situation")).to_contain_text(f"{FAULT} still reports a fault")
        for contact in ("Healthy", "Clear"):
            rig.io.set_input(f"InboundLaterStart{contact}", True)
        expect(page.locator(".situation")).not_to_contain_text(FAULT)

        page.request.post(f"{url}api/session", data={"user": "operator", "password": PASSWORD})
        assert [cookie["secure"] for cookie in page.context.cookies()] == [True]
