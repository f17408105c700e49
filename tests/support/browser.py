"""The system's Chromium, and an HMI for it to open. `BROWSER_UNDER_TEST=firefox` takes Firefox."""

import os
import shutil
from contextlib import contextmanager
from dataclasses import dataclass

import pytest
from playwright.sync_api import expect, sync_playwright

from fumikiri.opcua.transport import Login
from fumikiri.serving.server import listen, serving
from fumikiri.web.app import create_app
from fumikiri.web.line_files import read_line_facts
from fumikiri.web.parts import standard_parts
from fumikiri.web.site import Site
from fumikiri.web.sources import source_of
from tests.support.firefox import firefox
from tests.support.tools import ROOT, require_tool, skip_outside_ci

DESKTOP = {"width": 1440, "height": 900}
TABLET = {"width": 820, "height": 1180}
PHONE = {"width": 390, "height": 844}
PHONE_SIDEWAYS = {"width": 844, "height": 390}
PATIENCE_MS = 60_000
AXE = ROOT / "tests/interop/node_modules/axe-core/axe.min.js"
MISFITS = ROOT / "tests/support/misfits.js"

_HEADLESS_SHELL = "chromium-headless-shell"
_WITHOUT_A_GPU = ["--disable-gpu", "--disable-software-rasterizer"]


@dataclass(frozen=True)
class Hmi:
    url: str
    site: Site


@contextmanager
def chromium(program="chromium", flags=()):
    path = require_tool(program)
    expect.set_options(timeout=PATIENCE_MS)
    with sync_playwright() as playwright:
        launched = playwright.chromium.launch(executable_path=path, args=list(flags))
        try:
            yield launched
        finally:
            launched.close()


def lightest_chromium():
    """The headless shell is the same engine without the browser's own windows and services."""
    program = _HEADLESS_SHELL if shutil.which(_HEADLESS_SHELL) else "chromium"
    return chromium(program, _WITHOUT_A_GPU)


@pytest.fixture(scope="module")
def browser():
    """One for each file: while Playwright runs, its event loop keeps any other off the thread."""
    choices = {"chromium": lightest_chromium, "firefox": firefox}
    expect.set_options(timeout=PATIENCE_MS)
    with choices[os.getenv("BROWSER_UNDER_TEST", "chromium")]() as launched:
        yield launched


@contextmanager
def new_page(browser, **options):
    """In a fresh profile. A script error, or what the security policy blocks, fails the test."""
    # A flashing lamp would be painted in software, for as long as the page is open.
    usual = {"viewport": DESKTOP, "locale": "en-GB", "reduced_motion": "reduce"}
    with browser.new_context(**usual | options) as profile:
        profile.set_default_timeout(PATIENCE_MS)
        opened, errors = profile.new_page(), []
        opened.on("pageerror", lambda error: errors.append(f"{error}\n{error.stack}"))
        opened.on("console", lambda log: "Security Policy" in log.text and errors.append(log.text))
        yield opened
    assert not errors, errors


@pytest.fixture
def page(browser):
    with new_page(browser) as opened:
        yield opened


def assert_accessible(page):
    if not AXE.exists():
        skip_outside_ci("axe-core is not installed; run `make test`")
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE.read_text())
    found = page.evaluate("axe.run({resultTypes: ['violations'], preload: false})")["violations"]
    serious = [
        (each["id"], [(node["html"], node["failureSummary"]) for node in each["nodes"][:3]])
        for each in found
        if each["impact"] in ("serious", "critical")
    ]
    assert not serious, serious


def open_view(page, name):
    """A click returns while the old view still shows, where a locator could match its parts."""
    link = page.get_by_role("link", name=name)
    link.click()
    expect(link).to_have_attribute("aria-current", "page")


def assert_fits(page, pans="svg"):
    """No sideways scroll, squeezed text, control out of reach, or header that crowds the view.

    What lies in an element that matches `pans` is a drawing, which may be wider than the screen.
    """
    misfits = page.evaluate(MISFITS.read_text(), pans)
    assert not misfits, f"{page.url} at {page.viewport_size}:\n" + "\n".join(misfits[:12])


@contextmanager
def serving_hmi(*controllers, parts=(), port=0, hosts=None):
    """An HMI in this process, for controller files (as paths) or addresses (as text)."""
    sources = [source_of(each) for each in controllers]
    site = Site(sources, None, *read_line_facts(sources))
    app = create_app(site, [*standard_parts(), *parts], hosts)
    with serving(app, listen("127.0.0.1", port)) as url:
        yield Hmi(url, site)


def log_in(page, hmi, user, password):
    """Log the page's profile in, without the dialog."""
    ticket = hmi.site.sessions.issue_ticket(Login(user, password))
    answer = page.request.post(f"{hmi.url}api/session", data={"ticket": ticket})
    assert answer.ok, answer.text()
