import asyncio
from types import SimpleNamespace
from unittest.mock import AsyncMock

import pytest

from fumikiri.controller.step import Status
from fumikiri.link.channel import LinkStatus
from fumikiri.live.process.tasks import until_one_ends
from fumikiri.live.scan.messages import Snapshot
from fumikiri.live.scan.pacing import Timing
from fumikiri.live.supervisor.alarms import MOST_INPUT_ALARMS, AlarmList
from fumikiri.live.supervisor.opcua_publisher import OpcUaPublisher
from fumikiri.live.supervisor.overview_builder import OverviewBuilder
from fumikiri.live.supervisor.project import load_project
from fumikiri.live.supervisor.scan_runner import Down, Running
from fumikiri.live.supervisor.versions import Version
from fumikiri.modbus.driver import Inputs
from tests.support.controllers import conveyor


@pytest.fixture
def scanning(tmp_path):
    version = Version(load_project(conveyor(tmp_path)), b"")

    def state(scans=0, missed=0, links=(), broken=(), alarms=(), invalid=()):
        messages = {name: name for name in alarms}
        status = Status(scans, "", False, broken, (), links, messages, False)
        timing, inputs = (
            Timing(scans, missed_scans=missed),
            Inputs({}, frozenset(), {}, dict(invalid)),
        )
        return Running(version, Snapshot(1, 0, 0, b"", None, b"", inputs, status, timing, False), 1)

    return state


def keys(alarms, state):
    return [alarm.key for alarm in alarms.active(state, {})]


def test_alarms_come_most_urgent_first(scanning):
    links = tuple(LinkStatus(peer, peer == "B", 1, 0, 0, 0, {}) for peer in "BD")
    state = scanning(links=links, broken=("Never uncooled",), alarms=("LongRun",))
    assert keys(AlarmList(), state) == ["Always", "Link.D", "LongRun"]


def test_a_first_start_is_no_alarm_and_a_dead_scan_cures_none(scanning):
    alarms = AlarmList()
    assert keys(alarms, Down("is starting", is_first_start=True)) == []
    assert keys(alarms, scanning(alarms=("LongRun",))) == ["LongRun"]
    assert keys(alarms, Down("was killed")) == ["Scan", "LongRun"]
    assert keys(alarms, scanning()) == []


def test_a_server_that_starts_while_the_scan_is_down_is_told_which_alarms_the_scan_recorded(
    scanning,
):
    last = scanning(alarms=("LongRun",))
    runner = SimpleNamespace(state=last, live=last.version, restarts=0)
    overviews, server = OverviewBuilder(runner, dict), AsyncMock()
    overviews.overview()  # As the report to systemd does, long before OPC UA is up.
    runner.state = Down("was killed")
    listener = SimpleNamespace(new_state=asyncio.Event())
    publisher = OpcUaPublisher(server, AsyncMock(), runner, listener, overviews)
    asyncio.run(until_one_ends(publisher.keep_showing(lambda: None), publisher.was_tried.wait()))
    (shown,) = server.publish_alarms.call_args.args
    assert {alarm.key: alarm.is_from_scan for alarm in shown} == {"Scan": False, "LongRun": True}


def test_missing_a_tenth_of_the_scans_for_ten_seconds_is_an_alarm_until_it_stops(scanning):
    alarms = AlarmList()
    assert keys(alarms, scanning(scans=990, missed=10)) == []
    assert keys(alarms, scanning(scans=1800, missed=200)) == ["Overruns"]
    assert keys(alarms, scanning(scans=2800, missed=200)) == []


def test_each_invalid_input_is_named_and_a_flood_of_them_shares_one_alarm(scanning):
    invalid = {f"Amps{n}": "NaN" for n in range(MOST_INPUT_ALARMS + 2)}
    *own, shared = AlarmList().active(scanning(invalid=invalid), {})
    assert (own[0].key, len(own)) == ("Input.Amps0", MOST_INPUT_ALARMS)
    assert shared.message == "Also invalid: Amps32, Amps33"
