"""The supervisor: keeps the scan running, and beside it all that the scan must never wait for.

The main thread keeps the scan. Every service runs on one event loop in another thread, where it may
fail, or even hang, without touching the outputs or holding up a stop.
"""

import asyncio
import threading
from concurrent.futures import wait

import structlog

from fumikiri.files.diagnostics import InputError
from fumikiri.live.process import systemd
from fumikiri.live.process.memory import give_back_large_blocks, share_one_heap
from fumikiri.live.process.state_folder import owning_state_folder
from fumikiri.live.process.stop_signals import StopSignals
from fumikiri.live.supervisor.project import Project
from fumikiri.live.supervisor.scan_listener import ScanListener
from fumikiri.live.supervisor.scan_runner import ScanRunner
from fumikiri.live.supervisor.services import Services
from fumikiri.live.supervisor.storage import Storage, open_storage
from fumikiri.live.supervisor.versions import Version, make_build
from fumikiri.opcua.listening import check_port

SERVICES_STOP_S = 1.2

_log = structlog.get_logger()


def run_controller(project: Project) -> bool:
    """Run until a signal, and say whether all ended in order. Raises `InputError`."""
    config = project.config
    give_back_large_blocks()
    share_one_heap()
    state_at = config.document.at("state" if config.settings.state else "controller")
    try:
        with owning_state_folder(config.state_dir, state_at) as folder:
            _check_ports(project)
            _log.info("controller starting", file=str(config.path), shadow=project.is_shadow)
            version = Version(project, asyncio.run(make_build(project)))
            stop = threading.Event()
            StopSignals(stop.set)
            with open_storage(config, folder) as storage:
                _supervise(version, storage, stop)
    except InputError:
        raise
    except Exception:
        _log.exception("controller failed")
        return False
    _log.info("controller stopped")
    return True


def _check_ports(project: Project) -> None:
    """A port that is taken at the start is a mistake in the file, so nothing is driven."""
    settings, at = project.config.settings, project.config.document.at
    check_port(settings.opcua, at("opcua", "listen"))
    if settings.metrics:
        from fumikiri.live.supervisor.metrics import listen_for_scrapes

        listen_for_scrapes(settings.metrics.listen, at("metrics", "listen")).close()


def _supervise(version: Version, storage: Storage, stop: threading.Event) -> None:
    """Return once the scan has stopped and the outputs are safe."""
    loop = asyncio.new_event_loop()
    listener = ScanListener(storage.retention, storage.recorder, stop, loop)
    runner = ScanRunner(version, storage.retained, listener, stop)
    scan_ended = asyncio.Event()
    services = Services(runner, listener, storage).run(until=scan_ended)
    serving = asyncio.run_coroutine_threadsafe(services, loop)
    threading.Thread(target=loop.run_forever, name="services", daemon=True).start()
    try:
        runner.run()
    finally:
        systemd.notify("STOPPING=1")
        loop.call_soon_threadsafe(scan_ended.set)
        if wait([serving], SERVICES_STOP_S).not_done:
            _log.warning("services left unfinished")
