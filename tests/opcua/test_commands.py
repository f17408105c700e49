import asyncio
from contextlib import aclosing
from datetime import UTC, datetime

import pytest
from asyncua import ua

from fumikiri.controller.commands import Outcome
from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua.client import NotAllowedError
from fumikiri.opcua.contract import Force, Logic
from fumikiri.opcua.users import Role
from tests.support.opcua import NOON, eventually, next_change

pytestmark = pytest.mark.anyio
Int32 = ua.VariantType.Int32

COMMANDS = {
    "write": (Role.OPERATOR, ("Limit", 5)),
    "recover": (Role.OPERATOR, (True,)),
    "force": (Role.ENGINEER, ("Motor", True, 1000)),
    "release": (Role.ENGINEER, ("Motor",)),
    "reload": (Role.ENGINEER, (True,)),
    "rollback": (Role.ENGINEER, ()),
}


@pytest.mark.parametrize("user", [None, *(role.value for role in Role)])
async def test_each_command_needs_its_role_and_carries_the_callers_name(plant, user):
    role = Role(user or "viewer")
    async with plant.client(user) as client:
        assert await client.role() is role
        for name, (needed, arguments) in COMMANDS.items():
            plant.asked.clear()
            if role.includes(needed):
                await getattr(client, name)(*arguments)
                given = [(asked[0].replace("_", ""), asked[-1]) for asked in plant.asked]
                assert given == [(name, user)]
            else:
                with pytest.raises(NotAllowedError):
                    await getattr(client, name)(*arguments)
                assert plant.asked == []


async def test_a_write_shows_only_once_it_has_come_back_through_the_scan(plant):
    async with plant.client("operator") as client:
        await client.write("Limit", 5)
        assert plant.asked == [("write", "Limit", 5, "operator")]
        assert (await client.read("Limit")).value == 100
        await plant.scan(Limit=5)
        assert (await client.read("Limit")).value == 5


async def test_a_write_may_carry_timestamps(plant):
    now = datetime.now(UTC)
    value = ua.DataValue(ua.Variant(True), SourceTimestamp=now, ServerTimestamp=now)
    async with plant.scada("operator") as client:
        await plant.node(client, "Reset").write_value(value)
    assert plant.asked == [("write", "Reset", True, "operator")]


@pytest.mark.parametrize(
    ("name", "value", "refusal"),
    [
        ("Limit", ua.Variant(5, ua.VariantType.Int64), "BadTypeMismatch"),
        ("Limit", ua.Variant("5"), "BadTypeMismatch"),
        ("Limit", ua.Variant([5], Int32), "BadTypeMismatch"),
        ("Limit", ua.Variant(), "BadTypeMismatch"),
        ("Wanted", ua.Variant(3, Int32), "BadOutOfRange"),
        ("Motor", ua.Variant(True), "BadNotWritable"),
        ("Start", ua.Variant(True), "BadNotWritable"),
        ("_System.Scans", ua.Variant(0), "BadNotWritable"),
        ("Nope", ua.Variant(0), "BadNodeIdUnknown"),
    ],
)
async def test_a_wrong_write_never_reaches_the_controller(plant, name, value, refusal):
    async with plant.scada("engineer") as client:
        with pytest.raises(getattr(ua.uaerrors, refusal)):
            await plant.node(client, name).write_value(value)
    assert plant.asked == []


async def test_the_client_refuses_a_value_that_does_not_fit(plant):
    async with plant.client("operator") as client:
        for name, value in [("Limit", 2**31), ("Limit", 1.5), ("Reset", 2), ("Nope", 1)]:
            with pytest.raises(RefusedError):
                await client.write(name, value)
    assert plant.asked == []


async def test_a_client_is_told_what_its_own_role_may_write_and_call(plant):
    for user, may in [(None, False), ("engineer", True)]:
        async with plant.scada(user) as client:
            access = await plant.node(client, "Limit").get_user_access_level()
            force = plant.node(client, "_System.Force")
            executable = await force.read_attribute(ua.AttributeIds.UserExecutable)
        assert (ua.AccessLevel.CurrentWrite in access, executable.Value.Value) == (may, may)


async def test_a_force_takes_text_or_a_value_and_a_name_in_any_case(plant):
    async with plant.scada("engineer") as client:
        system = plant.node(client, "_System")
        for name, value in [("motor", True), ("WANTED", "Jammed"), ("seen[1]", "T#2s")]:
            assert (await system.call_method("2:Force", name, value, 60_000))[0] is True
    assert [asked[1:3] for asked in plant.asked] == [
        ("Motor", True),
        ("Wanted", 2),
        ("Seen[1]", 2000),
    ]


async def test_a_bad_force_is_refused_with_the_reason(plant):
    async with plant.client("engineer") as client:
        with pytest.raises(RefusedError, match="did you mean 'Motor'"):
            await client.force("Motr", True, 1000)
        with pytest.raises(RefusedError, match="INT holds -32768 to 32767"):
            await client.force("Small", 40_000, 1000)
        with pytest.raises(RefusedError, match="unit"):
            await client.force("Seen[1]", "5", 1000)
    assert plant.asked == []


async def test_the_controllers_reason_for_refusing_reaches_the_client(plant):
    plant.refusal = "a train is in the area"
    async with plant.client("engineer") as client:
        for refused in (client.recover(True), client.reload(True), client.rollback()):
            with pytest.raises(RefusedError, match="a train is in the area"):
                await refused


@pytest.mark.parametrize(
    ("arguments", "refusal"),
    [
        ((), "BadArgumentsMissing"),
        ((True, 1), "BadTooManyArguments"),
        (("no",), "BadInvalidArgument"),
    ],
)
async def test_a_call_with_wrong_arguments_is_refused(plant, arguments, refusal):
    async with plant.scada("engineer") as client:
        with pytest.raises(getattr(ua.uaerrors, refusal)):
            await plant.node(client, "_System").call_method("2:Recover", *arguments)
    assert plant.asked == []


async def test_a_method_describes_its_arguments(plant):
    async with plant.scada() as client:
        described = await plant.node(client, "_System.Force").get_child("0:InputArguments")
        assert [a.Name for a in await described.read_value()] == ["Name", "Value", "DurationMs"]


async def test_a_slow_reload_does_not_hold_up_the_callers_subscription(plant):
    plant.compiled.clear()
    async with (
        plant.client("engineer") as client,
        aclosing(client.subscribe(["Small"], 10, silence_s=30)) as batches,
    ):
        await next_change(batches)
        reloading = asyncio.create_task(client.reload(True, "new", anyway=True))
        await eventually(lambda: plant.asked)
        for value in (1, 2, 3):
            await plant.scan(Small=value)
            assert (await next_change(batches))["Small"].value == value
        plant.compiled.set()
        assert await reloading == Outcome("1 rung changed", "new")
    assert plant.asked == [("reload", True, "new", True, "engineer")]


async def test_anyone_can_see_the_forces_and_the_running_logic(plant):
    forces = [Force("Motor", True, "engineer", NOON), Force("Level", 1.5, "踏切", NOON)]
    logic = Logic("conveyor.yaml", "abc", {"conveyor.yaml": "program: 踏切\n" * 20_000})
    await plant.view.publish_forces(forces)
    await plant.view.publish_logic(logic)
    async with plant.client() as client:
        assert await client.forces() == forces
        assert (await client.read("_System.Forces")).value == 2
        assert await client.logic() == logic
        assert (await client.read("_System.LogicHash")).value == "abc"
