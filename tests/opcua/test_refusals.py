"""Every refused change is on record, and no client can fill the record with them."""

import pytest

from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua import refusals
from fumikiri.opcua.client import NoSuchMethodError, connect
from fumikiri.opcua.contract import Span
from fumikiri.opcua.refusals import RefusalLog
from fumikiri.opcua.transport import Login
from fumikiri.opcua.users import Role
from tests.support.opcua import PASSWORD

pytestmark = pytest.mark.anyio


def recorded(plant, kind):
    return [(event.user, event.text) for event in plant.recorded if event.kind == kind]


@pytest.mark.parametrize(
    ("user", "change", "text"),
    [
        (None, ("write", "Limit", 5), "Write(Name=Limit, Value=5): that needs the role operator"),
        ("operator", ("write", "Limit", 5), "Write(Name=Limit, Value=5): not now"),
        (
            "operator",
            ("write", "Motor", True),
            "Write(Name=Motor, Value=TRUE): the variable is not writable",
        ),
        ("operator", ("release", "Motor"), "Release(Name=Motor): that needs the role engineer"),
        ("operator", ("recover", True), "Recover(Confirm=TRUE): not now"),
    ],
)
async def test_a_refusal_names_the_user_the_change_and_the_reason(plant, user, change, text):
    plant.refusal = "not now"
    plant.recorded.clear()
    async with plant.client(user) as plc:
        with pytest.raises(RefusedError):
            await getattr(plc, change[0])(*change[1:])
    assert recorded(plant, "change_refused") == [(user or "anonymous", text)]


async def test_an_accepted_change_a_reading_and_a_strangers_word_are_no_refusals(plant):
    plant.recorded.clear()
    async with plant.client("operator") as plc, plant.client() as stranger:
        await plc.write("Limit", 5)
        await plc.events(Span(None, None, 1))
        await stranger.log_refusal("Anything", "at all")
    assert recorded(plant, "change_refused") == []


async def test_a_method_that_the_controller_lacks_is_told_from_a_refusal(plant):
    async with plant.client() as plc:
        with pytest.raises(NoSuchMethodError):
            await plc.command("Explain", "Motor")


def test_a_flood_is_counted_and_leaves_room_for_other_users():
    events, now_s = [], 0.0
    log = RefusalLog(events.append, lambda: now_s)
    for user in ["anonymous"] * (refusals.MAX_PER_USER + 1000) + ["anna"]:
        log.add(user, "Write()", "no\x1b")
    log.review()
    assert (len(events), events[-1].user) == (refusals.MAX_PER_USER + 1, "anna")
    assert events[-1].text.isprintable()
    now_s = refusals.WINDOW_S
    log.add("anonymous", "Write()", "no")
    assert [event.text for event in events[-2:]] == ["1000 more in the last minute", "Write(): no"]


async def test_a_login_is_left_out_only_as_the_repeat_of_one_that_is_on_record(plant):
    async def logins_after(is_repeat):
        async with connect(plant.settings.listen, login=Login("ben", PASSWORD, is_repeat)):
            return [text.split()[0] for user, text in recorded(plant, "login") if user == "ben"]

    plant.add_user("ben", Role.VIEWER)
    assert await logins_after(is_repeat=True) == ["viewer"]
    assert await logins_after(is_repeat=True) == ["viewer"]
    assert await logins_after(is_repeat=False) == ["viewer"] * 2
    plant.users.set_role("ben", Role.OPERATOR)
    assert (await logins_after(is_repeat=True))[2:] == ["operator"]
