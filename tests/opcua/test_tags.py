from contextlib import aclosing

import pytest
from asyncua import ua

from fumikiri.opcua.browsing import Tag
from fumikiri.opcua.contract import Status
from tests.support.opcua import NOON, PROGRAM, after_noon, eventually, next_change

pytestmark = pytest.mark.anyio
PATIENT = {"interval_ms": 10, "silence_s": 30}


async def test_a_tag_is_found_by_namespace_and_string_id(plant):
    await plant.scan(Start=True, at=NOON)
    async with plant.scada() as client:
        index = await client.get_namespace_index("urn:fumikiri")
        motor = await client.get_node(f"ns={index};s=C.Motor").read_data_value()
    assert (motor.Value.Value, motor.SourceTimestamp) == (True, NOON)


async def test_types_map_as_in_the_plcopen_companion_specification(plant):
    expected = {
        "Motor": "Boolean",
        "Small": "Int16",
        "Limit": "Int32",
        "回数": "Int64",
        "Up.Entered": "UInt32",
        "Level": "Float",
        "Cooling.ET": "Int64",
        "Seen[2]": "Int64",
        "Wanted": "Int32",
    }
    async with plant.scada() as client:
        for name, type_name in expected.items():
            node = plant.node(client, name)
            assert (await node.read_data_type_as_variant_type()).name == type_name
            assert (await node.read_data_value()).Value.VariantType.name == type_name


async def test_browsing_follows_the_programs_structure(plant):
    async with plant.scada() as client:
        for path in (["Cooling", "ET"], ["Up", "Entered"], ["Seen", "Seen[2]"]):
            node = await client.nodes.objects.get_child([f"2:{n}" for n in ["C", *path]])
            assert node.nodeid.Identifier.endswith(path[-1])
            assert (await (await node.get_parent()).read_browse_name()).Name == path[0]


async def test_every_visible_variable_is_listed_with_its_description(plant):
    async with plant.client() as client:
        tags = {tag.name: tag for tag in await client.tags()}
    slots = plant.machine.compiled.layout.slots
    assert {slot.name for slot in slots if slot.name in tags} == {
        slot.name for slot in slots if not slot.hidden
    }
    assert tags["Start"] == Tag("Start", "Boolean", "Start button", writable=False)
    assert tags["Wanted"] == Tag("Wanted", "Phase", "", True, ("Idle", "Running", "Jammed"))
    assert {"_System.Scans", "_System.LogicHash", "_System.Forces"} <= tags.keys()


async def test_an_enum_shows_its_names_on_its_type_and_on_the_variable(plant):
    async with plant.scada() as client:
        wanted = plant.node(client, "Wanted")
        for owner in (wanted, client.get_node(await wanted.read_data_type())):
            names = await (await owner.get_child("0:EnumStrings")).read_value()
            assert [name.Text for name in names] == ["Idle", "Running", "Jammed"]


async def test_only_what_changed_is_sent_and_gets_a_new_source_time(plant):
    await plant.scan(Small=1, Level=1.0, at=NOON)
    async with (
        plant.client() as client,
        aclosing(client.subscribe(["Small", "Level"], **PATIENT)) as batches,
    ):
        assert (await next_change(batches)).keys() == {"Small", "Level"}
        await plant.scan(Small=2, at=after_noon(1))
        changes = await next_change(batches)
        assert {name: (r.value, r.at) for name, r in changes.items()} == {
            "Small": (2, after_noon(1))
        }
        assert (await client.read("Level")).at == NOON


async def test_an_input_of_a_lost_module_is_bad_until_the_module_returns(plant):
    async with plant.scada() as client:
        await plant.scan(bad=["Start"])
        with pytest.raises(ua.uaerrors.BadCommunicationError):
            await plant.node(client, "Start").read_value()
        assert await plant.node(client, "Level").read_value() == 0
        await plant.scan()
        assert await plant.node(client, "Start").read_value() is False


async def test_a_forced_variable_says_so_in_its_status(plant):
    await plant.scan(forced=["Motor"])
    async with plant.client() as client:
        motor, start = await client.read("Motor"), await client.read("Start")
    assert (motor.good, motor.forced, start.forced) == (True, True, False)


async def test_a_dead_scan_leaves_no_tag_looking_good(plant):
    async with plant.client() as client:
        await plant.view.publish_stale()
        assert not (await client.read("Limit")).good
        await plant.scan()
        assert (await client.read("Limit")).value == 100


async def test_status_figures_appear_under_system_and_cannot_hide_the_images(plant):
    await plant.server.publish_status(
        [Status("Modules.rack.Healthy", True, ""), Status("Fault", "wrong", "")]
    )
    async with plant.client() as client:
        assert (await client.read("_System.Modules.rack.Healthy")).value is True
        assert (await client.read("_System.Fault")).value is False


async def test_subscriptions_survive_an_online_change_and_its_rollback(plant):
    changed = PROGRAM.replace("Small: INT", "Extra: INT").replace("Level: REAL", "Level: DINT")
    async with (
        plant.client() as client,
        aclosing(client.subscribe(["Limit", "Small", "Level"], **PATIENT)) as batches,
    ):
        await next_change(batches)
        await plant.run(changed)
        changes = await next_change(batches)
        assert changes.keys() == {"Small", "Level"}
        assert not changes["Small"].good
        tags = {tag.name: tag.type for tag in await client.tags()}
        assert (tags["Extra"], tags["Level"], "Small" in tags) == ("Int16", "Int32", False)

        await plant.run(PROGRAM)
        await plant.scan(Small=7, Limit=8)
        changes = await next_change(batches)
        assert (changes["Small"].value, changes["Limit"].value) == (7, 8)
        assert not (await client.read("Extra")).good


async def test_an_online_change_may_turn_scalars_structures_and_enums_into_each_other(plant):
    changed = (
        PROGRAM.replace("Small: INT", "Small: Witness")
        .replace("Up: Witness", "Up: Phase")
        .replace("Jammed", "Stuck, Off")
    )
    async with plant.client() as client:
        before = await client.tags()
        await plant.run(changed)
        tags = {tag.name: tag for tag in await client.tags()}
        assert ("Small" in tags, "Small.Entered" in tags, "Up.Usable" in tags) == (
            False,
            True,
            False,
        )
        assert tags["Up"].members == tags["Wanted"].members == ("Idle", "Running", "Stuck", "Off")
        await plant.run(PROGRAM)
        assert set(await client.tags()) == set(before)


async def test_power_flow_is_on_only_while_someone_subscribes_to_it(plant):
    async with plant.client() as client:
        await client.read("_System.PowerFlow")
        assert not plant.flow_is_on
        async with aclosing(client.subscribe(["_System.PowerFlow"], **PATIENT)) as batches:
            await next_change(batches)
            await eventually(lambda: plant.flow_is_on)
            await plant.view.publish_flow(b"\x01\x03")
            assert (await next_change(batches))["_System.PowerFlow"].value == b"\x01\x03"
        await eventually(lambda: not plant.flow_is_on)


async def test_a_watcher_that_vanishes_ends_power_flow(plant):
    async with plant.scada() as client:
        subscription = await client.create_subscription(50)
        await subscription.subscribe_data_change(plant.node(client, "_System.PowerFlow"))
        await eventually(lambda: plant.flow_is_on)
        client.disconnect_socket()
        await eventually(lambda: not plant.flow_is_on, timeout_s=10)


async def test_a_quiet_subscription_gives_heartbeats_and_reports_an_unknown_name_as_bad(plant):
    async with plant.client() as client, aclosing(client.subscribe(["Nope"], **PATIENT)) as batches:
        assert not (await anext(batches))["Nope"].good
        assert [await anext(batches), await anext(batches)] == [{}, {}]
