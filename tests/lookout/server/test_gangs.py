"""What the supervisor is told of a gang whose page is doubled, reopened, closed or revoked."""

import json

import pytest

from fumikiri.lookout.server.devices import DeviceKind
from fumikiri.lookout.server.enrolment import revoke_key
from fumikiri.lookout.server.hub import Hub
from fumikiri.lookout.server.record import read_entries
from fumikiri.lookout.wire.protocol import MessageRefusedError
from tests.support.lookout_bench import Bench


class Watched(Bench):
    def say(self, peer, **message):
        self.hub.receive(peer, json.dumps(message))

    def gangs(self, after_s=1):
        self.clock.steady_ms += after_s * 1000
        self.hub.tick()
        return [(each["standing"], each["cause"]) for each in self.posted[self.desk][-1]["gangs"]]

    def restart(self):
        self.hub.close()
        self.hub = Hub(self.config, self.clock)
        self.desk = self.connect("desk")

    def record(self, event):
        self.restart()
        entries = read_entries(self.config.state_dir)
        return [(each.device, each.detail) for each in entries if each.event == event]


@pytest.fixture
def bench(tmp_path):
    made = Watched(tmp_path)
    made.run(4)
    yield made
    made.hub.close()


@pytest.mark.parametrize("claim", ["unless_armed", "if_free"])
def test_a_second_page_gets_the_key_only_once_the_armed_one_is_silent(bench, claim):
    with pytest.raises(MessageRefusedError, match="another page"):
        bench.connect("gang", claim=claim)
    assert bench.run(1)["states"] == ["alarm"]
    assert bench.gangs() == [("alarm", None)]
    assert bench.gangs(after_s=9) == [("lost", "silent")]
    bench.connect("gang", claim=claim)
    assert bench.posted[bench.phone][-1] == "replaced"


def test_a_waiting_page_is_told_that_the_other_is_armed_only_if_it_is(bench):
    second = bench.connect("gang")
    for armed, refusal in ((False, "replaced"), (True, "in_use")):
        bench.say(second, timer_ms=0, armed=armed)
        with pytest.raises(MessageRefusedError) as caught:
            bench.connect("gang", claim="if_free")
        assert caught.value.refusal == refusal


def test_a_page_that_is_opened_again_and_closed_signs_nobody_off(bench):
    bench.say(second := bench.connect("gang"), timer_ms=0)
    assert bench.gangs() == [("unprotected", "reopened")]
    bench.hub.disconnect(second)
    assert bench.gangs() == [("lost", "disconnected")]
    bench.restart()
    assert bench.gangs() == [("lost", "restarted")]


@pytest.mark.parametrize("was_heard", [True, False])
def test_stop_signs_a_gang_off_even_if_the_link_was_down_then(bench, was_heard):
    page = bench.phone if was_heard else bench.connect("gang")
    bench.say(page, timer_ms=0, **({} if was_heard else {"stopped": True}))
    assert bench.gangs() == [("off", "stopped")]
    bench.hub.disconnect(page)
    assert bench.gangs() == [("ended", "stopped")]
    assert bench.record("signed_off") == [("gang", "on the phone")]


def test_a_late_stop_does_not_end_work_that_another_page_has_begun(bench):
    bench.say(bench.connect("gang"), timer_ms=0, armed=True, arming="second")
    first = bench.connect("gang")
    bench.say(first, timer_ms=0, stopped=True, arming="first")
    assert bench.gangs() == [("unprotected", "reopened")]
    bench.say(first, timer_ms=0, stopped=True, arming=bench.posted[first][-1]["arming"])
    assert bench.gangs() == [("off", "stopped")]


def test_a_page_that_was_never_armed_is_not_said_to_be_signed_off(bench):
    bench.keys.add(DeviceKind.PHONE, "new")
    bench.gangs()
    bench.hub.disconnect(bench.connect("new"))
    assert bench.gangs()[1] == ("closed", "never_armed")


def test_a_phones_own_failure_comes_with_its_cause(bench):
    bench.say(bench.phone, timer_ms=0, armed=True, shown="failure", trouble="hidden")
    assert bench.gangs() == [("alarm", "hidden")]


def test_a_revoked_gang_is_unprotected_even_after_a_restart_until_it_is_signed_off(bench):
    for _ in range(2):
        revoke_key(bench.config, "gang")
    assert bench.gangs() == [("unprotected", "revoked")]
    bench.hub.disconnect(bench.phone)
    assert bench.record("revoked") == [("gang", "phone")]
    assert bench.gangs() == [("unprotected", "revoked")]
    bench.say(bench.desk, sign_off="gang")
    assert bench.gangs() == []
    assert bench.record("signed_off") == [("gang", "by desk")]
    assert bench.gangs() == []


def test_a_new_link_protects_a_revoked_gang_only_once_it_is_armed(bench):
    bench.keys.revoke("gang")
    bench.keys.add(DeviceKind.PHONE, "gang")
    assert bench.gangs() == [("unprotected", "revoked")]
    bench.phone = bench.connect("gang", claim="unless_armed")
    bench.say(bench.phone, timer_ms=0)
    assert bench.gangs() == [("unprotected", "reopened")]
    bench.run(1)
    assert bench.gangs() == [("alarm", None)]


@pytest.mark.parametrize("order", [{"sign_off": "gang"}, {"sign_off": "?"}, {"dismiss": "1M"}])
def test_an_order_about_what_is_in_touch_again_is_refused_and_recorded(bench, order):
    bench.say(bench.desk, **order)
    assert bench.gangs() == [("alarm", None)]
    assert [device for device, _ in bench.record("refused")] == ["desk"]
