"""Settings for every test."""

import signal
import socket
import threading

import pytest
from hypothesis import HealthCheck, settings

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    max_examples=50,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.load_profile("seeded")


def pytest_configure():
    """A shell's background job ignores Ctrl-C, and every command that a test starts would too."""
    if signal.getsignal(signal.SIGINT) == signal.SIG_IGN:
        signal.signal(signal.SIGINT, signal.default_int_handler)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.parent.name == "system":
            item.add_marker(pytest.mark.slow)


@pytest.fixture
def name_server(monkeypatch):
    """Knows `rack.test` as this computer, and hangs while the event is clear."""
    answering, real = threading.Event(), socket.getaddrinfo

    def look_up(host, *arguments, **options):
        if host == "rack.test":
            answering.wait(30)
        return real("127.0.0.1", *arguments, **options)

    monkeypatch.setattr(socket, "getaddrinfo", look_up)
    yield answering
    answering.set()
