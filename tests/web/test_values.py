import json
import math
from contextlib import ExitStack

from fumikiri.opcua.contract import Logic
from fumikiri.web.controllers import Source
from fumikiri.web.site import Site
from tests.support.hmi import hear, subscribe
from tests.support.opcua import PROGRAM, eventually
from tests.support.tools import wait_until


def until(socket, **wanted):
    """Every reading heard so far, once these variables have these values."""
    readings = {}

    def has_come(message):
        readings.update(message["data"])
        return all(name in readings and readings[name]["value"] == v for name, v in wanted.items())

    hear(socket, has_come)
    return readings


def test_values_come_as_a_page_can_hold_them_exactly(served, visitor):
    served.run(served.plant.scan, Wanted=2, Level=0.1, 回数=2**53 + 1)
    with visitor.socket() as socket:
        subscribe(socket, "values", controller=served.id, names=["Wanted", "Level", "回数", "No"])
        readings = until(socket, Wanted="Jammed", Level=0.1, 回数="9007199254740993", No=None)
        assert readings["No"]["quality"] == "bad"
        served.run(served.plant.scan, Level=math.inf)
        assert until(socket, Level="Infinity").keys() == {"Level"}


def test_forced_and_lost_values_say_so(served, visitor):
    served.run(served.plant.scan, bad=["Start"], forced=["Small"], Small=7)
    with visitor.socket() as socket:
        subscribe(socket, "values", controller=served.id, names=["Start", "Small"])
        assert until(socket, Start=None, Small=7) == {
            "Start": {"value": None, "quality": "bad"},
            "Small": {"value": 7, "quality": "forced"},
        }


def test_more_pages_than_a_session_has_subscriptions_all_hear_a_change(served, visitor):
    with ExitStack() as opened:
        sockets = [opened.enter_context(visitor.socket()) for _ in range(25)]
        for number, socket in enumerate(sockets):
            subscribe(socket, "values", controller=served.id, names=["Limit", f"Own{number}"])
        served.run(served.plant.scan, Limit=41)
        for socket in sockets:
            assert until(socket, Limit=41)["Limit"]["quality"] == "good"


def test_power_flow_is_worked_out_only_while_a_page_watches_it(served, visitor):
    assert not served.plant.flow_is_on
    with visitor.socket() as socket:
        subscribe(socket, "values", controller=served.id, names=["_System.PowerFlow"])
        wait_until(lambda: served.plant.flow_is_on)
        socket.send(json.dumps({"id": 1}))
        wait_until(lambda: not served.plant.flow_is_on)


def test_a_subscription_that_cannot_be_is_refused_alone(served, visitor):
    with visitor.socket() as socket:
        subscribe(socket, "values", controller="nobody", names=[])
        assert hear(socket)["error"]["code"] == "not_found"
        subscribe(socket, "values", controller=served.id, names="Motor")
        assert hear(socket)["error"]["code"] == "bad_request"
        subscribe(socket, "summaries")
        assert hear(socket)["data"][0]["name"] == "C"


def test_tags_have_the_ladders_own_types_and_sections(served, visitor):
    tags = {tag["name"]: tag for tag in visitor.request(f"{served.path}/tags").json}
    assert (tags["Seen[1]"]["type"], tags["回数"]["type"]) == ("TIME", "LINT")
    assert (tags["Start"]["section"], tags["_System.Scans"]["section"]) == ("inputs", "system")
    assert tags["Reset"]["command"]


def test_a_controller_that_answers_in_anothers_place_is_not_shown(served):
    async def summary():
        site = Site([Source(served.plant.settings.listen, "B")])
        async with site.connected():
            await eventually(lambda: site.controller("B").summary.trouble)
        return site.controller("B").summary

    seen = served.run(summary)
    assert not seen.online
    assert "is C, not B" in seen.trouble


def test_a_variable_that_an_online_change_adds_comes_alive(served, visitor):
    changed = PROGRAM.replace("  Small: INT", "  Small: INT\n  Added: {type: INT, initial: 3}")
    with visitor.socket() as socket:
        subscribe(socket, "values", controller=served.id, names=["Added"])
        until(socket, Added=None)
        served.run(served.plant.run, changed)
        served.run(
            served.plant.view.publish_logic, Logic("/a.yaml", "second", {"/a.yaml": changed})
        )
        assert until(socket, Added=3)["Added"]["quality"] == "good"
