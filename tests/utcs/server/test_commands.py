"""A dispatcher's commands, as the centre's OPC UA methods take them."""

import asyncio
from dataclasses import replace
from types import SimpleNamespace

import pytest

from fumikiri.opcua.methods import Call
from fumikiri.railway.line import Direction
from fumikiri.utcs.overview import overview
from fumikiri.utcs.refusals import Reason, read_refusal
from fumikiri.utcs.schedule import Restriction
from fumikiri.utcs.server.commands import CentreCommands
from fumikiri.utcs.server.store import CentreStore
from tests.support.centre_stage import TRAIN

SATO = Call(SimpleNamespace(name="sato"), None, None, None, {})


class Dispatcher:
    def __init__(self, stage):
        self.stage, self.events = stage, []
        recorder = SimpleNamespace(log=lambda kind, _, text, *__: self.events.append((kind, text)))
        self.commands = CentreCommands(stage.operation, recorder, None)

    def refusal(self, method, *arguments):
        accepted, message = asyncio.run(self.commands.methods()[method].run(SATO, *arguments))
        return None if accepted else read_refusal(message)[0]

    def sees(self, what):
        return overview(self.stage.centre)[what][0]


@pytest.fixture
def dispatcher(granted):
    return Dispatcher(granted)


@pytest.mark.parametrize(
    ("from_m", "to_m", "kmh", "reason"),
    [
        (100, 200, 250, Reason.ABOVE_LINE_SPEED),
        (100, 200, 54.1, Reason.ABOVE_LINE_SPEED),
        (100, 200, 54, None),
        (5500, 5000, 40, Reason.ABOVE_LINE_SPEED),
        (5400, 5600, 40, None),
        (100, 200, float("nan"), Reason.BAD_SPEED),
        (float("nan"), 200, 20, Reason.BAD_PLACES),
    ],
)
def test_a_restriction_may_not_be_above_the_line_speed_there(dispatcher, from_m, to_m, kmh, reason):
    assert dispatcher.refusal("Restrict", "TSR", from_m, to_m, kmh / 3.6) is reason
    assert list(dispatcher.stage.centre.restrictions) == ([] if reason else ["TSR"])


def test_one_that_an_earlier_release_stored_above_the_line_speed_loads_and_can_be_lifted(granted):
    CentreStore(granted.config.state_dir).save_restrictions({"Old": Restriction(0, 99, 250 / 3.6)})
    granted.restart()
    dispatcher = Dispatcher(granted)
    assert dispatcher.sees("restrictions")["above_line_speed"]
    assert dispatcher.refusal("Lift", "Old") is None


@pytest.mark.parametrize("speed_mps", [5.0, 7.0])
def test_a_restriction_that_was_set_again_is_not_lifted_for_the_one_seen(dispatcher, speed_mps):
    dispatcher.refusal("Restrict", "TSR", 100, 200, 7.0)
    seen = dispatcher.sees("restrictions")["stamp"]
    assert dispatcher.refusal("Lift", "TSR") is None
    assert dispatcher.refusal("LiftAsSeen", "TSR", seen) is Reason.NO_RESTRICTION
    dispatcher.refusal("Restrict", "TSR", 100, 200, speed_mps)
    assert dispatcher.refusal("LiftAsSeen", "TSR", seen) is Reason.RESTRICTION_CHANGED
    assert dispatcher.refusal("LiftAsSeen", "TSR", dispatcher.sees("restrictions")["stamp"]) is None


def test_a_route_that_another_has_changed_is_not_changed_for_the_one_seen(dispatcher):
    seen = dispatcher.sees("trains")["stamp"]
    assert dispatcher.refusal("Reroute", "1D", "Toro", True) is None
    assert dispatcher.refusal("RerouteAsSeen", "1D", "Toro", False, seen) is Reason.ROUTE_CHANGED
    assert (now := dispatcher.sees("trains"))["loops"] == ["Toro"]
    assert dispatcher.refusal("RerouteAsSeen", "1D", "Toro", False, now["stamp"]) is None


def test_an_overridden_route_is_recorded_once_even_over_a_restart(dispatcher):
    stage, opposing = dispatcher.stage, replace(TRAIN, train="2D", direction=Direction.INBOUND)
    stage.start_train(opposing)
    stage.listed.append(TRAIN)
    stage.run(5, dispatcher.commands.note_diversions)
    stage.restart()
    (successor := Dispatcher(stage)).events = dispatcher.events
    stage.run(10, successor.commands.note_diversions)
    text = "2D takes the loop at Toro: an opposing train holds the main track"
    assert dispatcher.events == [("route_overridden", text)]
    assert overview(stage.centre)["trains"][1]["overridden"] == [{"station": "Toro", "loop": True}]
