import asyncio

import pytest

from fumikiri.lookout.server import app
from fumikiri.lookout.server.devices import DeviceKind
from fumikiri.lookout.server.hub import Hub
from fumikiri.lookout.server.record import read_entries
from fumikiri.lookout.wire.protocol import MessageRefusedError
from fumikiri.serving.security import Hosts
from tests.support.lookout import place
from tests.support.lookout_bench import Bench


@pytest.fixture
def bench(tmp_path):
    made = Bench(tmp_path)
    assert made.run(4)["states"] == ["alarm"]
    yield made
    made.hub.close()


def test_a_view_has_the_train_and_a_lease_by_the_phones_own_timer(bench):
    view = bench.run(1)
    assert view["until_ms"] == 5077 + 4000
    assert view["place"] == {"along_m": 6000, "at_m": 6000, "section": "0km-12km"}
    wanted = {"train": "1M", "direction": "outbound", "speed_kmh": 90, "delay_s": 60}
    assert view["trains"][0].items() >= wanted.items()


def test_nobody_is_told_anything_until_every_train_has_had_time_to_report(bench):
    assert bench.posted[bench.phone][0]["until_ms"] == 3077 + 4000


FAR = place(11_000)
BAD_REPORTS = {
    "unsigned": lambda b: ("1M", "", b.report(FAR)[2]),
    "bad_signature": lambda b: (*b.report(place(0))[:2], b.report(FAR)[2]),
    "unknown_device": lambda b: ("nobody", *b.report(FAR)[1:]),
    "wrong_kind": lambda b: b.report(FAR, "gang"),
    "replayed": lambda b: b.report(FAR, shift_ms=-60_000),
    "clock_off": lambda b: b.report(FAR, shift_ms=60_000),
    "clock_off, the receiver's": lambda b: b.report(FAR, shift_ms=1, fix_shift_ms=18_000),
    "train_taken": lambda b: b.report(FAR, "2M"),
    "malformed": lambda b: b.report((float("nan"), 11), shift_ms=1),
}


@pytest.mark.parametrize("case", BAD_REPORTS)
def test_a_bad_report_is_refused_with_its_cause_and_ends_no_alarm(bench, case):
    cause = case.partition(",")[0]
    for _ in range(7):
        with pytest.raises(MessageRefusedError) as caught:
            bench.hub.take_report(*(report := BAD_REPORTS[case](bench)))
        assert caught.value.refusal == cause
        assert bench.run(1, train=False)["states"] == ["alarm"]
    assert bench.health(report[0].replace("nobody", "?"))["refusal"] == cause
    assert bench.run(3, train=False)["states"] == ["alarm", "failure"]


def test_swapped_or_damaged_fixes_are_flagged_and_end_no_alarm(bench):
    for _ in range(12):
        bench.run(1, train=False)
        assert bench.hub.take_report(*bench.report(FAR[::-1])) == "swapped"
    assert bench.run(1, train=False)["states"] == ["alarm", "failure"]
    assert bench.health("1M")["status"] == "swapped"
    damaged = bench.signed("1M", train="1M", fixes=[], damaged=2)
    assert bench.hub.take_report(*damaged) == "bad_checksum"


def test_a_report_cannot_be_played_again_even_to_a_restarted_server(bench):
    bench.clock.steady_ms += 100
    bench.hub.take_report(*(report := bench.report(place(5100))))
    bench.clock.steady_ms += 100
    restarted = Hub(bench.config, bench.clock)
    for hub in (bench.hub, restarted):
        with pytest.raises(MessageRefusedError, match="no later"):
            hub.take_report(*report)
    restarted.close()


def test_a_feed_with_one_unknown_section_is_refused_whole(bench):
    with pytest.raises(MessageRefusedError, match="did you mean '0km-12km'"):
        bench.hub.take_feed(*bench.signed("feed", 1, trains=[{"train": "X", "section": "0-12km"}]))
    assert bench.run(1, feed=False)["trains"][0]["listed"]
    assert bench.run(8, feed=False)["failures"] == [{"cause": "feed_silent", "train": None}]
    assert bench.health("feed")["status"] == "silent"


def test_a_phone_whose_position_goes_wrong_keeps_its_alarm_and_is_told_why(bench):
    bench.gang = bench.gang[::-1]
    view = bench.run(9)
    assert (view["states"], view["flaw"]) == (["alarm", "failure"], "swapped")


def test_a_revoked_key_is_refused_and_its_phone_dropped_even_if_the_name_is_reused(bench):
    bench.keys.revoke("1M")
    bench.keys.revoke("gang")
    bench.keys.add(DeviceKind.PHONE, "gang")
    assert bench.run(1) == "revoked"
    with pytest.raises(MessageRefusedError, match="revoked"):
        bench.run(1)


def test_a_page_must_answer_its_own_challenge_and_displaces_an_earlier_one(bench):
    with pytest.raises(MessageRefusedError, match="not signed"):
        bench.connect("gang", challenge="an earlier one")
    assert bench.run(1)["states"] == ["alarm"]
    bench.connect("gang")
    assert bench.posted[bench.phone][-1] == "replaced"


def test_only_a_supervisor_can_dismiss_a_vanished_train(bench):
    bench.hub.take_feed(*bench.signed("feed", 1, trains=[]))
    bench.run(10, train=False, feed=False)
    with pytest.raises(MessageRefusedError):
        bench.hub.receive(bench.phone, '{"dismiss": "1M"}')
    assert bench.run(1, train=False, feed=False)["states"] == ["alarm", "failure"]
    bench.hub.receive(bench.desk, '{"dismiss": "1M"}')
    assert bench.run(1, train=False, feed=False)["trains"] == []


def test_the_record_has_each_state_given_with_its_reason(tmp_path):
    bench = Bench(tmp_path)
    bench.train_m = 2000
    bench.run(190)
    bench.run(9, feed=False)
    bench.hub.disconnect(bench.phone)
    bench.hub.close()
    given = [e for e in read_entries(bench.config.state_dir, "gang") if e.event == "given"]
    assert [(entry.state, entry.detail) for entry in given] == [
        ("normal", ""),
        ("caution", "caution 1M"),
        ("alarm", "alarm 1M"),
        ("normal", ""),
        ("failure", "feed_silent"),
        ("none", "disconnected"),
    ]


def test_a_body_that_never_ends_is_given_up(bench, monkeypatch):
    monkeypatch.setattr(app, "_BODY_S", 0.01)
    headers = [(b"host", b"127.0.0.1"), (b"content-length", b"9")]
    scope = {"type": "http", "method": "POST", "path": "/api/fixes", "headers": headers}
    sent = asyncio.Queue()
    call = app.create_app(bench.hub, Hosts())(scope, asyncio.Queue().get, sent.put)
    asyncio.run(asyncio.wait_for(call, 30))
    assert sent.get_nowait()["status"] == 408
