"""The lookout's pages on a phone, which notes all that it plays and says."""

from contextlib import contextmanager

from playwright.sync_api import expect

from tests.support.browser import PHONE, new_page
from tests.support.lookout import place

_SPY = """
window.noted = {states: [], tones: {}, buzzes: {}, speech: [], locks: []};
(navigator.wakeLock ?? {}).request = async (kind) => (noted.locks.push(kind), {release() {}});
const state = () => document.body.dataset.state;
const start = OscillatorNode.prototype.start;
OscillatorNode.prototype.start = function () {
  queueMicrotask(() => (noted.tones[state()] = this.type));
  return start.call(this);
};
navigator.vibrate = (pattern) => queueMicrotask(() => (noted.buzzes[state()] = String(pattern)));
speechSynthesis.speak = ({text, lang}) => noted.speech.push([lang, text]);
new MutationObserver(() => noted.states.at(-1) === state() || noted.states.push(state()))
  .observe(document, {subtree: true, attributeFilter: ["data-state"]});
"""


@contextmanager
def phone_page(browser, link, along_m, locale="en-GB", viewport=PHONE):
    """A page opened by its link, at a set position."""
    latitude, longitude = place(along_m)
    with new_page(
        browser,
        viewport=viewport,
        is_mobile=True,
        has_touch=True,
        locale=locale,
        ignore_https_errors=True,
        permissions=["geolocation"],
        geolocation={"latitude": latitude, "longitude": longitude, "accuracy": 8},
    ) as page:
        page.context.add_init_script(_SPY)
        page.goto(link)
        yield page


def arm(page):
    page.tap("[data-key=test]")
    page.tap("[data-key=arm]")


def shows(page, state):
    expect(page.locator("body")).to_have_attribute("data-state", state)
