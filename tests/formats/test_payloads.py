"""Telegrams and their payloads. Equal bytes mean that the first release reads today's too."""

import hmac
import json
import zlib
from dataclasses import replace

import pytest

from fumikiri.controller.events import EventKind
from fumikiri.controller.ports import Fields
from fumikiri.engine.compiler import compile_program
from fumikiri.files.paths import shipped
from fumikiri.ladder.loader import load_program
from fumikiri.link.telegram import Cause, Telegram, fingerprint, seal, unseal
from fumikiri.program.model import Section
from fumikiri.railway.line import Direction
from fumikiri.railway.line_loader import load_line
from fumikiri.railway.speeds import SpeedSection
from fumikiri.utcs import frames, orders
from fumikiri.utcs.frames import NO_RUN, Frame, FrameCodec
from fumikiri.utcs.messages import Command, PathEnd, Report, TimedRoad
from fumikiri.utcs.onboard import OnBoard
from fumikiri.utcs.planning import plan_central
from fumikiri.utcs.ports import Identity
from fumikiri.utcs.rails import CircuitTerminal, CircuitWatch
from fumikiri.utcs.schedule import Call, Schedule
from fumikiri.utcs.server.datagrams import datagram, opened
from fumikiri.utcs.server.traffic import pack_trains, unpack_trains
from tests.support.formats import INPUTS, NEWER, binary_sample, lost_keys, newer_payload, too_new
from tests.support.steps import converse, linked

KEY = bytes(range(32))
IDENTITY = Identity("sample", lambda _peer: KEY, 7)
SERIAL = (7 << 32) + 3
COMMAND = Command(
    SERIAL,
    1850.5,
    PathEnd.CROSSING,
    (SpeedSection(100, 200, 7),),
    (TimedRoad(1470, 1500, 4000),),
    (1,),
)
REPORT = Report(SERIAL, 1000, 2, 15, 1850.5, (1,))
TELEGRAM = Telegram(
    *map(fingerprint, ("train:1D", "UTCS", "sample")), 9, 5, 2000, 7, 1500, REPORT.pack()
)
TRAIN = Schedule("1D", Direction.OUTBOUND, 5000, 15.0, 80.0, 0.7, 0.8, run=4)
CIRCUITS = ("first", "second", "third")


@pytest.fixture
def unit():
    way = plan_central(load_line(INPUTS / "single.yaml")).graph.ways[TRAIN.direction]
    return OnBoard(TRAIN, way, IDENTITY)


def answer_to(greeting, peer, payload):
    """The centre's telegram, for a peer that has just spoken."""
    centre = IDENTITY.port_to(peer)
    centre.receive("A", greeting, 0)
    return centre.channel.send(payload, 0)


def terminal_that_hears(payload):
    terminal = CircuitTerminal("T", CIRCUITS, IDENTITY)
    terminal.receive("A", answer_to(terminal.report((), 0), "T", payload), 0)
    return terminal


@pytest.mark.parametrize(
    ("name", "message"), [("utcs-run-command", COMMAND), ("utcs-position-report", REPORT)]
)
def test_the_radios_messages_keep_their_bytes(name, message):
    sample = binary_sample(f"{name}/v1.hex")
    assert (type(message).unpack(sample), message.pack()) == (message, sample)


def test_a_telegram_and_its_datagram_keep_their_bytes():
    sample = binary_sample("link-telegram/v1.hex")
    assert (unseal(sample, KEY), seal(TELEGRAM, KEY)) == (TELEGRAM, sample)
    sent = binary_sample("link-telegram/v1-datagram.hex")
    assert (opened(sent), datagram("train:1D", sample)) == (("train:1D", sample), sent)


def test_a_newer_telegram_is_dropped_as_such_only_if_it_is_genuine():
    body = bytes([NEWER]) + binary_sample("link-telegram/v1.hex")[1:-16]
    newer = body + hmac.digest(KEY, body, "sha256")[:16]
    assert (unseal(newer, KEY), unseal(newer, bytes(32))) == (Cause.TOO_NEW, Cause.SIGNATURE)


def test_orders_and_answers_of_crossings_and_points_keep_their_bytes():
    def sample(name):
        return binary_sample(f"link-structure/v1-{name}.hex")

    outbound = orders.DirectionOrder(departing=True, held=1, locks=2, on_road=False, request=3)
    inbound = orders.DirectionOrder(departing=False, held=4, locks=5, on_road=True, request=6)
    assert orders.crossing_order(outbound, inbound) == sample("crossing-order")
    assert orders.points_order(reverse=True, ticket=7) == sample("points-order")
    crossing = orders.crossing_answer(sample("crossing-answer"))
    assert crossing == (False, True, False, 6, True, 3, False)
    assert orders.points_answer(sample("points-answer")) == (False, True, False, 7)


@pytest.mark.slow
@pytest.mark.parametrize("program", ["double_track", "single_track"])
def test_the_shipped_logic_sends_the_structure_that_a_released_neighbour_does(program):
    layout = compile_program(load_program(shipped(f"logic/{program}.yaml")), "python").layout
    sample = binary_sample("link-structure/v1-neighbour.hex")
    for structure, section in (("Telegram", Section.OUTPUT), ("Before1", Section.INPUT)):
        values = Fields(layout, structure, section).unpack(sample)
        assert values == (1, 1, 2, 3, 4, 1, 1, 1, 1, 1, 10, 11, 12, 1, 1, 1)


def test_a_neighbour_that_sends_a_newer_structure_is_no_longer_usable(monkeypatch):
    b, c = linked("B", "C", 11), linked("C", "B", 22)
    converse([b, c], 0, 100)
    assert c.read("Trusted")
    monkeypatch.setattr(Fields, "pack", lambda *each, old=Fields.pack: newer_payload(old(*each)))
    b.set_input("Pulse", True)
    foreign, lost = converse([b, c], 100, 1000)["C"]
    assert too_new("link-structure") in foreign.detail
    assert (lost.kind, c.read("Trusted"), c.read("Other.Total")) == (EventKind.LINK_LOST, False, 0)


def test_the_traffic_list_is_read_whole_and_keeps_every_key():
    sample = binary_sample("utcs-traffic-list/v1.hex")
    listed = replace(TRAIN, calls=(Call(3000.0, 30_000),), loops=frozenset({"Toro"}))
    assert unpack_trains(sample, 0) == [replace(listed, run=NO_RUN)]
    today = pack_trains([listed], 0)
    assert today[0] == sample[0]
    assert lost_keys(*(json.loads(zlib.decompress(each[1:])) for each in (sample, today))) == []


def test_both_versions_of_a_frame_are_read_whole():
    codec, frame = FrameCodec("train:1D", IDENTITY), Frame(4, 7, 7, COMMAND.pack())
    first, second = (binary_sample(f"utcs-rail-frame/v{number}.hex") for number in (1, 2))
    assert (codec.unseal(first), codec.unseal(second)) == (frame._replace(run=NO_RUN), frame)
    assert codec.seal(frame) == second
    released, today = unseal(first, KEY), unseal(second, KEY)
    assert (today[:3], today.payload) == (released[:3], released.payload)  # All that it looks at.


def test_a_train_keeps_its_limit_when_a_frame_is_newer(unit, monkeypatch):
    assert unit.hear_rails(binary_sample("utcs-rail-frame/v2.hex"), 0)
    further = COMMAND._replace(serial=SERIAL + 1, limit_m=3000.0)
    with monkeypatch.context() as patch:
        patch.setattr(frames, "FRAME_FORMAT", frames.FRAME_FORMAT._replace(version=NEWER))
        newer = FrameCodec("train:1D", IDENTITY).seal(Frame(4, 7, 7, further.pack()))
    assert not unit.hear_rails(newer, 0)
    assert unit.command == COMMAND
    assert too_new("utcs-rail-frame") in unit.refusal


def test_a_train_gets_no_path_from_a_newer_command(unit):
    standing = unit.command
    newer = answer_to(unit.report(0, 0, 0), unit.peer, newer_payload(COMMAND.pack()))
    assert not unit.hear_radio("A", newer, 0)
    assert unit.command == standing
    assert too_new("utcs-run-command") in unit.refusal


def test_a_rail_order_keeps_its_bytes_and_a_newer_one_leaves_the_rails_silent():
    order, frame = binary_sample("utcs-rail-order/v1.hex"), binary_sample("utcs-rail-frame/v1.hex")
    watch = CircuitWatch(CIRCUITS, IDENTITY.port_to("T"))
    for _ in range(2):
        watch.transmit(frame, has_radio=False)
    assert watch.order() == order
    assert terminal_that_hears(order).frames(0) == [frame, frame]
    assert terminal_that_hears(newer_payload(order)).frames(0) == []


def test_a_circuit_report_keeps_its_bytes_and_a_newer_one_shows_no_circuit_clear():
    sample = binary_sample("utcs-circuit-report/v1.hex")
    sent = CircuitTerminal("T", CIRCUITS, IDENTITY).report({"second"}, 0)
    assert unseal(sent, KEY).payload == sample
    watch = CircuitWatch(CIRCUITS, IDENTITY.port_to("T"))
    watch.take(sample)
    assert watch.occupied == {"first": False, "second": True, "third": False}
    watch.take(newer_payload(sample))
    assert watch.occupied == {}
    assert too_new("utcs-circuit-report") in watch.port.refusal
