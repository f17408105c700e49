from contextlib import asynccontextmanager

import pytest
from asyncua import ua
from asyncua.common.events import get_filter_from_event_type

from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua.alarms import MAX_ALARMS, AlarmList
from fumikiri.opcua.client import NotAllowedError
from fumikiri.opcua.contract import Alarm, Severity
from tests.support.opcua import NOON, eventually
from tests.support.raw_opcua import event_filter, event_item, field

pytestmark = pytest.mark.anyio
Ids = ua.ObjectIds
LOST = Alarm("Module.rack", "Module rack does not answer", Severity.HIGH)
FORCE = Alarm("Force #1", "Motor is forced", Severity.LOW)


@pytest.fixture
def plant(plant, no_alarm_left):
    return plant


class Inbox(list):
    def event_notification(self, event):
        self.append(event)


@asynccontextmanager
async def listening(plant, where=None, user=None):
    async with plant.scada(user) as client:
        wanted = await get_filter_from_event_type([client.get_node(Ids.AlarmConditionType)])
        if where:
            wanted.WhereClause = ua.ContentFilter([where])
        inbox = Inbox()
        subscription = await client.create_subscription(10, inbox)
        await subscription.subscribe_events(evfilter=wanted)
        yield client, subscription, inbox


async def test_of_an_alarm_from_the_scan_the_server_records_only_what_operators_do(plant):
    await plant.server.publish_alarms([Alarm("Jam", "Jammed", is_from_scan=True)])
    async with plant.client("operator") as client:
        (jam,) = await client.alarms()
        await client.acknowledge(jam, "")
    await plant.server.publish_alarms([])
    assert [e.kind for e in plant.recorded if e.kind.startswith("alarm")] == ["alarm_acknowledged"]


async def test_raising_acknowledging_and_clearing_each_send_a_standard_event(plant):
    async with listening(plant, user="operator") as (client, _, inbox):
        await plant.server.publish_alarms([LOST])
        await plant.server.publish_alarms([LOST])
        (raised,) = await eventually(lambda: inbox)
        assert (raised.Message.Text, raised.Severity) == (LOST.message, 800)
        condition = plant.node(client, "_System.Alarms#Module.rack")
        await condition.call_method("0:Acknowledge", raised.EventId, ua.LocalizedText("on my way"))
        await plant.server.publish_alarms([])
        await eventually(lambda: len(inbox) == 3)
        assert await (await condition.get_child(["0:AckedState", "0:Id"])).read_value() is True
    states = [(getattr(e, "ActiveState/Id"), getattr(e, "AckedState/Id"), e.Retain) for e in inbox]
    assert states == [(True, False, True), (True, True, True), (False, True, False)]
    assert (inbox[1].ClientUserId, inbox[1].Comment.Text) == ("operator", "on my way")
    assert [(e.kind, e.user) for e in plant.recorded if e.kind.startswith("alarm")] == [
        ("alarm_raised", ""),
        ("alarm_acknowledged", "operator"),
        ("alarm_cleared", ""),
    ]


async def test_a_client_that_comes_late_gets_retained_alarms_from_condition_refresh(plant):
    await plant.server.publish_alarms([LOST, FORCE])
    async with listening(plant) as (client, subscription, inbox):
        number = ua.Variant(subscription.subscription_id, ua.VariantType.UInt32)
        await client.get_node(Ids.ConditionType).call_method("0:ConditionRefresh", number)
        await eventually(lambda: len(inbox) == 4)
    assert [event.ConditionName or event.EventType.Identifier for event in inbox] == [
        Ids.RefreshStartEventType,
        LOST.key,
        FORCE.key,
        Ids.RefreshEndEventType,
    ]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("operator", "operands", "expected"),
    [
        ("OfType", [ua.NodeId(Ids.ConditionType)], [FORCE.key, LOST.key, FORCE.key, LOST.key]),
        ("GreaterThan", [field("Severity"), 500], [LOST.key, LOST.key]),
        ("Equals", [field("ActiveState", "Id"), False], [FORCE.key, LOST.key]),
    ],
)
async def test_a_where_clause_knows_supertypes_and_nested_fields(
    plant, operator, operands, expected
):
    where = ua.ContentFilterElement(
        ua.FilterOperator[operator],
        [
            o if isinstance(o, ua.SimpleAttributeOperand) else ua.LiteralOperand(ua.Variant(o))
            for o in operands
        ],
    )
    async with listening(plant, where) as (_, _, inbox):
        await plant.server.publish_alarms([FORCE, LOST])
        await plant.server.publish_alarms([])
        await eventually(lambda: len(inbox) >= len(expected))
    assert [event.ConditionName for event in inbox] == expected


async def test_an_alarm_that_cleared_unseen_stays_listed_until_an_operator_acknowledges(plant):
    await plant.server.publish_alarms([FORCE])
    await plant.server.publish_alarms([])
    async with plant.client("viewer") as viewer, plant.client("operator") as operator:
        (alarm,) = await viewer.alarms()
        assert (alarm.key, alarm.active, alarm.acknowledged_by) == (FORCE.key, False, None)
        with pytest.raises(NotAllowedError):
            await viewer.acknowledge(alarm)
        await operator.acknowledge(alarm)
        assert await viewer.alarms() == []


async def test_an_acknowledgement_counts_only_for_the_occurrence_that_was_seen(plant):
    await plant.server.publish_alarms([LOST])
    async with plant.client("operator") as client:
        (first,) = await client.alarms()
        await plant.server.publish_alarms([])
        await plant.server.publish_alarms([LOST])
        with pytest.raises(RefusedError, match="raised again"):
            await client.acknowledge(first)
        (second,) = await client.alarms()
        await plant.server.publish_alarms([Alarm(LOST.key, "reworded", LOST.severity)])
        await client.acknowledge(second)
        with pytest.raises(RefusedError, match="acknowledged already"):
            await client.acknowledge(second)


def test_an_acknowledged_alarm_that_gets_worse_needs_acknowledging_again():
    alarms = AlarmList()
    alarms.update([Alarm("Mode", "Fallback", Severity.MEDIUM)], NOON)
    alarms.acknowledge(alarms.retained()[0], "operator", "", NOON)
    alarms.update([Alarm("Mode", "Failure", Severity.HIGH)], NOON)
    assert [(a.message, a.acknowledged_by) for a in alarms.retained()] == [("Failure", None)]


def test_a_full_list_drops_the_oldest_cleared_alarm_and_never_an_active_one():
    alarms = AlarmList()
    alarms.update([LOST, *(Alarm(f"passing {n}", "") for n in range(MAX_ALARMS - 1))], NOON)
    alarms.update([LOST, FORCE], NOON)
    keys = [alarm.key for alarm in alarms.retained()]
    assert (len(keys), keys[:2], keys[-1]) == (MAX_ALARMS, [LOST.key, "passing 1"], FORCE.key)


async def test_a_condition_is_found_from_the_server_and_has_every_mandatory_member(plant, raw):
    async def mandatory_paths(declaration, path=()):
        for child in await declaration.get_children(Ids.Aggregates):
            rules = await child.get_referenced_nodes(Ids.HasModellingRule)
            if [rule.nodeid.Identifier for rule in rules] == [Ids.ModellingRule_Mandatory]:
                below = (*path, await child.read_browse_name())
                yield below
                async for each in mandatory_paths(child, below):
                    yield each

    await plant.server.publish_alarms([Alarm("Fresh", "", Severity.LOW)])
    await plant.server.publish_alarms([Alarm("Fresh", "", Severity.HIGH)])
    (source,) = await raw.client.nodes.server.get_children(Ids.HasNotifier)
    condition = plant.node(raw.client, "_System.Alarms#Fresh")
    assert condition in await source.get_children(Ids.HasCondition)
    for kind in ("BaseEvent", "Condition", "AcknowledgeableCondition", "AlarmCondition"):
        async for path in mandatory_paths(raw.client.get_node(getattr(Ids, f"{kind}Type"))):
            await condition.get_child(path)
    assert await (await condition.get_child("0:LastSeverity")).read_value() == Severity.LOW


async def test_an_operators_comment_is_sent_recorded_and_kept_by_a_silent_acknowledgement(
    plant, raw
):
    condition = ua.NodeId("C._System.Alarms#Module.rack", 2)
    add_comment = Ids.ConditionType_AddComment
    wanted = event_filter(select=("EventId", "Comment", "ClientUserId", "AckedState/Id"))
    await raw.monitor(await raw.subscribe(), event_item(wanted))
    await plant.server.publish_alarms([LOST])
    event_id = (await raw.news())[0].EventFields[0].Value
    comment = ua.LocalizedText("not UTF-8: \udcff")
    refused = await raw.call(condition, add_comment, event_id, comment)
    assert refused.StatusCode.name == "BadUserAccessDenied"
    async with plant.raw("operator") as operator:
        unknown = await operator.call(condition, add_comment, b"other", comment)
        assert unknown.StatusCode.name == "BadEventIdUnknown"
        await operator.call(condition, add_comment, event_id, comment)
        acknowledge = Ids.AcknowledgeableConditionType_Acknowledge
        await operator.call(condition, acknowledge, event_id, ua.LocalizedText())
    said = ua.LocalizedText("not UTF-8: ?")
    assert [[f.Value for f in each.EventFields[1:]] for each in await raw.news()] == [
        [said, "operator", False],
        [said, "operator", True],
    ]
    (recorded,) = (event for event in plant.recorded if event.kind == "alarm_commented")
    assert (recorded.user, recorded.text.endswith(f"({said.Text})")) == ("operator", True)
