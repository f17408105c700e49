import select
import threading
from itertools import count, islice
from types import SimpleNamespace

from fumikiri.live.scan import builds
from fumikiri.live.scan.messages import Boot, Snapshot
from fumikiri.live.supervisor import scan_process
from fumikiri.live.supervisor.project import load_project
from fumikiri.live.supervisor.scan_process import ScanProcess
from tests.support.controllers import PATIENCE_S, conveyor, editing


def test_a_slow_start_is_no_freeze_when_messages_arrive_just_after_a_poll(tmp_path, monkeypatch):
    polls = count()

    def always_too_early(readers, writers, errors, _timeout_s):
        if next(polls) > 100:
            select.select(readers, writers, errors, PATIENCE_S)
        return [], [], []

    monkeypatch.setattr(scan_process, "select", SimpleNamespace(select=always_too_early))
    path = conveyor(tmp_path, engine="python")
    with editing(path) as content:
        del content["io"]
    project = load_project(path)
    build = builds.pack(project.config.logic())
    scan = ScanProcess(Boot("C", 10, project.io_map, None, False, False, 1, build, None, {}))
    try:
        heard = list(islice(scan.messages(threading.Event()), 5))
    finally:
        ending = scan.end()
    assert [type(message) for message in heard] == [Snapshot] * 5
    assert ending == "was told to stop"
