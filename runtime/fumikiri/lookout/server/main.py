"""Running the lookout's server."""

import gc
import resource
import threading
from collections.abc import Iterator, Mapping
from contextlib import closing, contextmanager

import structlog

from fumikiri.live.process.systemd import notify
from fumikiri.lookout.config import LookoutConfig
from fumikiri.lookout.server.app import create_app
from fumikiri.lookout.server.credentials import certificate_of
from fumikiri.lookout.server.hub import Hub
from fumikiri.serving.security import hosts_for
from fumikiri.serving.server import Tls, listen, serving

MAX_CONNECTIONS = 8000

_SPARE_FILES = 100
# Above what one round of judging keeps alive, or that alone would bring on full collections.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 50_000
_WATCH_EVERY_S = 1.0
_STALLED_LOOKS = 10

log = structlog.get_logger(__name__)


@contextmanager
def serving_lookout(
    config: LookoutConfig, stand_ins: Mapping[str, float] | None = None
) -> Iterator[Hub]:
    """Serve HTTPS until the block ends. Raises `InputError` or `OSError`."""
    tls = Tls(certificate_of(config), config.key)
    hosts = hosts_for(config.listen.host, config.hosts, is_encrypted=True)
    make_room_for_sockets()
    with (
        listen(*config.listen) as listener,
        closing(Hub(config, stand_ins=stand_ins)) as hub,
        serving(
            create_app(hub, hosts),
            listener,
            tls,
            max_connections=MAX_CONNECTIONS,
            loop="uvloop",  # Most of the work is TLS, which asyncio's own loop does in Python.
        ),
    ):
        yield hub


def run_lookout(
    config: LookoutConfig, stop: threading.Event, stand_ins: Mapping[str, float]
) -> bool:
    """Serve until told to stop. False if the centre stalled, so that it can be started afresh."""
    with serving_lookout(config, stand_ins) as hub:
        for phone in stand_ins:
            log.warning("for trials only: a phone's own position is ignored", phone=phone)
        log.info("serving", phones=config.url, supervisor=f"{config.url}supervisor")
        gc.freeze()  # So that a full collection, which pauses the alarms, has less to go through.
        gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
        notify("READY=1")
        stalled = 0
        while not stop.wait(_WATCH_EVERY_S):
            stalled = 0 if hub.is_judging else stalled + 1
            if stalled >= _STALLED_LOOKS:
                log.error("the centre has stalled")
                return False
            if not stalled:
                notify("WATCHDOG=1")
    return True


def make_room_for_sockets() -> None:
    """Let this process hold thousands of TLS connections."""
    soft, hard = resource.getrlimit(resource.RLIMIT_NOFILE)
    wanted = MAX_CONNECTIONS + _SPARE_FILES
    if 0 <= soft < wanted:
        resource.setrlimit(
            resource.RLIMIT_NOFILE, (wanted if hard < 0 else min(wanted, hard), hard)
        )
