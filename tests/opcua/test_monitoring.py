import asyncio
import math

import pytest
from asyncua import ua
from structlog.testing import capture_logs

from fumikiri.opcua import subscriptions
from fumikiri.opcua.change_filter import ChangeFilter
from fumikiri.opcua.contract import Status
from tests.support.opcua import PROGRAM, eventually
from tests.support.raw_opcua import Attribute, Ids, deadband, event_filter, item

pytestmark = pytest.mark.anyio
Times = ua.TimestampsToReturn
OVERFLOW = 0x480


def tag(path):
    return ua.NodeId(f"C.{path}", 2)


def values(notifications):
    return [each.Value.Value.Value for each in notifications]


async def watching(raw, *items, **options):
    """A subscription whose first values have been taken, and its items' ids."""
    number = await raw.subscribe()
    made = await raw.monitor(number, *items, **options)
    await raw.news()
    return number, [each.MonitoredItemId for each in made]


async def scans(plant, name, series):
    for value in series:
        await plant.scan(**{name: value})


async def test_a_deadband_reports_a_slow_drift_a_change_of_status_and_a_nan(plant, raw):
    await watching(raw, item(tag("Level"), Filter=deadband(1), QueueSize=20))
    await scans(plant, "Level", [0.5, 1, 1.5, 2, 2.5, 3])
    assert values(await raw.news()) == [1.5, 3]
    await plant.scan(bad=["Level"])
    await plant.scan()
    assert [n.Value.StatusCode.name for n in await raw.news()] == ["BadCommunicationError", "Good"]
    await scans(plant, "Level", [math.nan, 3])
    assert str(values(await raw.news())) == "[nan, 3.0]"


async def test_a_deadband_outlives_a_change_of_its_variables_type(plant, raw):
    await watching(raw, item(tag("Small"), Filter=deadband(5)))
    await plant.run(PROGRAM.replace("Small: INT", "Small: BOOL"))
    await raw.news()
    await plant.scan(Small=True)
    assert values(await raw.news()) == [True]


async def test_an_item_that_cannot_be_obeyed_is_refused_alone(raw):
    clock = ua.NodeId(Ids.Server_ServerStatus_CurrentTime)
    percent = deadband(5, ua.DeadbandType.Percent)
    cases = [
        (item(tag("Level"), Filter=ua.AggregateFilter()), "BadMonitoredItemFilterUnsupported"),
        (item(tag("_System.LogicHash"), Filter=deadband(1)), "BadFilterNotAllowed"),
        (item(clock, Filter=deadband(1)), "BadFilterNotAllowed"),
        (item(tag("Motor"), Filter=deadband(1)), "BadFilterNotAllowed"),
        (item(tag("Wanted"), Filter=deadband(1)), "BadFilterNotAllowed"),
        (item(tag("Level"), Attribute.DisplayName, Filter=deadband(0, 0)), "BadFilterNotAllowed"),
        (item(tag("Level"), Filter=event_filter()), "BadFilterNotAllowed"),
        (item(tag("Level"), Filter=percent), "BadDeadbandFilterInvalid"),
        (item(tag("Level"), Filter=deadband(-1)), "BadDeadbandFilterInvalid"),
        (item(tag("Level"), index_range="2:1"), "BadIndexRangeInvalid"),
        (item(tag("Up"), Attribute.EventNotifier, Filter=event_filter()), "BadNotReadable"),
        (item(ua.NodeId(Ids.Server), Attribute.EventNotifier), "BadMonitoredItemFilterInvalid"),
        (item(tag("Nothing")), "BadNodeIdUnknown"),
        (item(tag("Level"), 99), "BadAttributeIdInvalid"),
        (item(tag("Level"), Filter=deadband(1)), "Good"),
    ]
    made = await raw.monitor(await raw.subscribe(), *(wanted for wanted, _ in cases))
    assert [each.StatusCode.name for each in made] == [name for _, name in cases]
    assert values(await raw.news()) == [0]


async def test_a_fault_in_one_sessions_work_ends_that_session_and_nothing_else(
    plant, raw, monkeypatch
):
    await watching(raw, item(tag("Small")))
    passes = ChangeFilter.passes
    monkeypatch.setattr(
        ChangeFilter, "passes", lambda self, *rest: 1 / 0 if self.deadband else passes(self, *rest)
    )
    async with plant.raw() as unlucky:
        await watching(unlucky, item(tag("Small"), Filter=deadband(1)))
        with capture_logs() as logs:
            await plant.scan(Small=5)
            assert values(await raw.news()) == [5]
            await eventually(lambda: len(plant.server._stack.listener.sessions()) == 1)
    assert [line["event"] for line in logs] == ["OPC UA session failed"]


async def test_a_value_that_cannot_be_sent_is_bad_and_does_not_fail_its_publisher(plant, raw):
    await watching(raw, item(tag("_System.Scans")))
    await plant.server.publish_status([Status("Scans", 2**63, "Scans since the start")])
    assert [each.Value.StatusCode.name for each in await raw.news()] == ["BadOutOfRange"]
    await plant.server.publish_status([Status("Scans", 1, "Scans since the start")])


async def test_the_sampling_interval_is_kept_and_the_last_change_still_arrives(plant, raw):
    number = await raw.subscribe()
    asked = [item(tag("Small"), SamplingInterval=ms, QueueSize=9) for ms in (3_600_000, 100, -1)]
    made = await raw.monitor(number, *asked)
    assert [each.RevisedSamplingInterval for each in made] == [3_600_000, 100, 10]
    await raw.ask("DeleteMonitoredItems", SubscriptionId=number, MonitoredItemIds=[3])
    await scans(plant, "Small", range(1, 6))
    seen = []
    while 5 not in seen:
        seen += values(await raw.news())
    assert (seen.count(0), seen.count(5), len(seen) <= 4) == (2, 1, True)


@pytest.mark.parametrize(
    ("size", "discard_oldest", "expected"),
    [
        (0, True, [(5, 0)]),
        (1, False, [(5, 0)]),
        (3, True, [(3, OVERFLOW), (4, 0), (5, 0)]),
        (3, False, [(1, 0), (2, 0), (5, OVERFLOW)]),
    ],
)
async def test_a_full_queue_loses_what_the_client_chose(plant, raw, size, discard_oldest, expected):
    await watching(raw, item(tag("Small"), QueueSize=size, DiscardOldest=discard_oldest))
    await scans(plant, "Small", range(1, 6))
    assert [(n.Value.Value.Value, n.Value.StatusCode.value) for n in await raw.news()] == expected


async def test_a_modified_item_takes_its_new_handle_and_timestamps(plant, raw):
    number, (known,) = await watching(raw, item(tag("Small"), ClientHandle=1))
    asked = ua.MonitoringParameters(ClientHandle=2, SamplingInterval=0)
    changes = [ua.MonitoredItemModifyRequest(each, asked) for each in (99, known)]
    changed = await raw.ask(
        "ModifyMonitoredItems",
        SubscriptionId=number,
        TimestampsToReturn=Times.Server,
        ItemsToModify=changes,
    )
    assert [each.StatusCode.name for each in changed.Results] == [
        "BadMonitoredItemIdInvalid",
        "Good",
    ]
    await plant.scan(Small=1)
    (news,) = await raw.news()
    assert (news.ClientHandle, news.Value.SourceTimestamp) == (2, None)
    assert news.Value.ServerTimestamp


async def test_an_item_with_an_index_range_is_told_only_of_its_part(plant, raw):
    await plant.server.send_telegram("Z", b"abcd")
    await watching(raw, item(tag("_System.Telegrams.Z"), index_range="1:2", QueueSize=9))
    for telegram in (b"Xbcd", b"XYcd", b"X"):
        await plant.server.send_telegram("Z", telegram)
    news = await raw.news()
    assert (values(news), news[1].Value.StatusCode.name) == ([b"Yc", None], "BadIndexRangeNoData")


async def test_a_sampling_item_is_reported_only_when_its_trigger_fires(plant, raw):
    items = item(tag("Start")), item(tag("Small"), mode="Sampling")
    number, (trigger, linked) = await watching(raw, *items)
    await raw.ask(
        "SetTriggering", SubscriptionId=number, TriggeringItemId=trigger, LinksToAdd=[linked]
    )
    await plant.scan(Small=7)
    assert await raw.until_quiet() == []
    await plant.scan(Start=True)
    assert values(await raw.news()) == [True, 7]


async def test_an_item_that_is_enabled_again_starts_with_the_present_value(plant, raw):
    number, ids = await watching(raw, item(tag("Small"), QueueSize=9))
    every = {"SubscriptionId": number, "MonitoredItemIds": ids}
    await raw.ask("SetMonitoringMode", MonitoringMode=ua.MonitoringMode.Disabled, **every)
    await scans(plant, "Small", [1, 2])
    assert await raw.until_quiet() == []
    await raw.ask("SetMonitoringMode", MonitoringMode=ua.MonitoringMode.Reporting, **every)
    assert values(await raw.news()) == [2]


async def test_a_message_is_cut_to_size_and_can_be_had_again_until_it_is_acknowledged(raw):
    number = await raw.subscribe(MaxNotificationsPerPublish=2, RequestedMaxKeepAliveCount=5000)
    await raw.monitor(number, *[item(tag("Small"))] * 3)
    first = await raw.ask("Publish")
    message = first.NotificationMessage
    assert (first.MoreNotifications, len(message.NotificationData[0].MonitoredItems)) == (True, 2)
    again = {"SubscriptionId": number, "RetransmitSequenceNumber": message.SequenceNumber}
    assert (await raw.ask("Republish", **again)).NotificationMessage == message
    received = [ua.SubscriptionAcknowledgement(number, n) for n in (1, 7)]
    second = await raw.ask("Publish", SubscriptionAcknowledgements=received)
    assert [each.name for each in second.Results] == ["Good", "BadSequenceNumberUnknown"]
    assert (second.MoreNotifications, second.AvailableSequenceNumbers) == (False, [2])
    with pytest.raises(ua.uaerrors.BadMessageNotAvailable):
        await raw.ask("Republish", **again)


async def test_a_subscription_that_nobody_asks_after_ends_and_says_so(plant, raw, monkeypatch):
    monkeypatch.setattr(subscriptions, "MIN_LIFETIME_MS", 0)
    await raw.subscribe(RequestedLifetimeCount=1)
    (session,) = plant.server._stack.listener.sessions()
    await eventually(lambda: not session.publisher.subscriptions)
    (change,) = (await raw.ask("Publish")).NotificationMessage.NotificationData
    assert change.Status.name == "BadTimeout"
    with pytest.raises(ua.uaerrors.BadNoSubscription):
        await raw.ask("Publish")


async def test_a_modified_publishing_interval_counts_at_once(raw):
    number = await raw.subscribe(60_000)
    await raw.monitor(number, item(tag("Limit")))
    await raw.ask("ModifySubscription", SubscriptionId=number, RequestedPublishingInterval=10)
    assert values(await asyncio.wait_for(raw.news(), 30)) == [100]
