"""Settings for every test."""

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


def pytest_collection_modifyitems(items):
    """A starved machine rightly sends real controllers to Failure. The summary names each rerun."""
    for item in items:
        if item.path.parent.name == "system":
            item.add_marker(pytest.mark.flaky(reruns=2))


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
