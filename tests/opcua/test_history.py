from itertools import product

import pytest
from asyncua import ua

from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua import history
from fumikiri.opcua.contract import Event, Sample, Span
from tests.support.opcua import NOON, after_noon
from tests.support.raw_opcua import Ids, element, event_filter

pytestmark = pytest.mark.anyio
SMALL = ua.NodeId("C.Small", 2)


@pytest.fixture
def plant(plant):
    plant.samples = [Sample(after_noon(n), n) for n in range(10)]
    plant.logged = [Event(after_noon(n), "force_set", f"Motor {n}", "anna") for n in range(3)]
    return plant


@pytest.mark.parametrize(
    ("start", "end", "expected"),
    [(2, 4, [2, 3]), (4, 2, [4, 3]), (8, None, [8, 9]), (None, 1, [1, 0]), (20, 30, [])],
)
async def test_history_runs_in_the_direction_that_its_times_give(plant, start, end, expected):
    times = [time and after_noon(time) for time in (start, end)]
    async with plant.scada() as client:
        values = await plant.node(client, "Small").read_raw_history(*times, return_bounds=False)
    assert [value.Value for value in values] == [
        ua.Variant(n, ua.VariantType.Int16) for n in expected
    ]
    assert [value.SourceTimestamp for value in values] == list(map(after_noon, expected))


@pytest.mark.parametrize("newest_first", [False, True])
async def test_pages_neither_lose_nor_repeat_samples_that_share_a_time(
    plant, monkeypatch, newest_first
):
    monkeypatch.setattr(history, "MAX_PAGE", 2)
    plant.samples = [Sample(after_noon(n // 5), n) for n in range(11)]
    async with plant.client() as client:
        samples = await client.history("Small", Span(None, after_noon(9), 100, newest_first))
    assert samples == plant.samples[:: -1 if newest_first else 1]
    assert len(plant.asked) == 6


async def test_a_sample_from_a_lost_module_is_bad(plant):
    plant.samples = [Sample(NOON, True), Sample(after_noon(1), False, good=False)]
    async with plant.client() as client:
        samples = await client.history("Start", Span(NOON, after_noon(1), 5))
    assert [sample.good for sample in samples] == [True, False]


async def test_history_that_cannot_be_had_is_refused_with_a_status(plant):
    async with plant.client() as client:
        with pytest.raises(RefusedError, match="not a recorded variable"):
            await client.history("_System.Scans", Span(None, None, 5))
        plant.refusal = "the recorder is off"
        with pytest.raises(RefusedError, match="recording cannot be read"):
            await client.history("Small", Span(None, None, 5))


async def test_a_damaged_continuation_point_is_refused(plant):
    async with plant.scada() as client:
        details = ua.ReadRawModifiedDetails(IsReadModified=False, StartTime=NOON)
        result = await plant.node(client, "Small").history_read(details, b"junk")
    assert result.StatusCode.name == "BadContinuationPointInvalid"


async def test_recorded_events_are_read_by_method_and_as_event_history(plant):
    async with plant.client() as client:
        assert await client.events(Span(None, None, 2, newest_first=True)) == plant.logged[:0:-1]
    async with plant.scada() as client:
        events = await plant.node(client).read_event_history(after_noon(1), after_noon(3))
    assert [event.Message.Text for event in events] == [
        "force_set: Motor 1 by anna",
        "force_set: Motor 2 by anna",
    ]


async def read_pages(raw, node, details, times=ua.TimestampsToReturn.Both):
    pages = []
    while not pages or pages[-1].ContinuationPoint:
        point = pages[-1].ContinuationPoint if pages else None
        wanted = [ua.HistoryReadValueId(node, ContinuationPoint=point)]
        answer = await raw.ask(
            "HistoryRead", HistoryReadDetails=details, TimestampsToReturn=times, NodesToRead=wanted
        )
        pages += answer.Results
    return pages


# Part 11's table of bounding values, with samples at 0, 2, 3, 5 and 6. `?` is a missing bound.
@pytest.mark.parametrize(
    ("start", "end", "bounded", "unbounded"),
    [
        (0, 5, "0 2 3 5", "0 2 3"),
        (1, 4, "0 2 3 5", "2 3"),
        (5, 0, "5 3 2 0", "5 3 2"),
        (4, 1, "5 3 2 0", "3 2"),
        (-1, 5, "-1? 0 2 3 5", "0 2 3"),
        (1, 7, "0 2 3 5 6 7?", "2 3 5 6"),
        (0, None, "0 2 3 5 6 7?", "0 2 3 5 6"),
        (7, None, "6 8?", ""),
        (None, 6, "6 5 3 2 0 -1?", "6 5 3 2 0"),
        (None, -12, "0 -13?", ""),
        (-12, -12, "-12? 0", ""),
        (0, 0, "0 2", "0"),
        (1, 1, "0 2", ""),
    ],
)
async def test_history_gives_bounds_if_asked_and_invents_nothing_in_pages_of_any_size(
    plant, raw, start, end, bounded, unbounded
):
    plant.samples = [Sample(after_noon(n), n) for n in (0, 2, 3, 5, 6)]
    times = [ua.get_win_epoch() if time is None else after_noon(time) for time in (start, end)]
    for most, (with_bounds, expected) in product((1, 3, 9), [(True, bounded), (False, unbounded)]):
        details = ua.ReadRawModifiedDetails(False, *times, most, with_bounds)
        pages = await read_pages(raw, SMALL, details)
        found = [
            f"{(v.SourceTimestamp - NOON).total_seconds():.0f}"
            + {"Good": "", "BadBoundNotFound": "?"}[v.StatusCode.name]
            for page in pages
            for v in page.HistoryData.DataValues
        ]
        assert " ".join(found) == expected
        assert all(len(page.HistoryData.DataValues) <= most for page in pages)
        assert pages[0].StatusCode.name == ("Good" if expected else "GoodNoData")


async def test_a_value_older_than_the_search_for_a_bound_is_marked_as_interpolated(plant, raw):
    details = ua.ReadRawModifiedDetails(False, after_noon(7200), after_noon(7201), 0, True)
    (page,) = await read_pages(raw, SMALL, details, ua.TimestampsToReturn.Source)
    held = page.HistoryData.DataValues[0]
    assert (held.Value.Value, held.StatusCode.value, held.ServerTimestamp) == (9, 0x402, None)
    assert held.SourceTimestamp == after_noon(3600)


@pytest.mark.parametrize("order", [1, -1])
async def test_our_client_starts_a_trend_with_the_value_that_held_at_its_start(plant, order):
    async with plant.client() as client:
        samples = await client.history("Small", Span(after_noon(1.5), after_noon(3), 9, order < 0))
    assert samples[::order] == [Sample(after_noon(1.5), 1), *plant.samples[2:4]]


async def test_recorded_events_keep_their_ids_and_have_their_own_types(plant, raw):
    kinds = ["alarm_raised", "login", "written", "module_lost", "link_up", "link_up"]
    plant.logged = [Event(NOON, kind, "Module.rack: no answer") for kind in kinds]

    async def read(most, *where):
        wanted = event_filter(*where, select=("EventId", "EventType", "ConditionName"))
        details = ua.ReadEventDetails(most, NOON, after_noon(1), wanted)
        pages = await read_pages(raw, ua.NodeId(Ids.Server), details)
        return [[f.Value for f in e.EventFields] for p in pages for e in p.HistoryData.Events]

    events = await read(0)
    assert events == await read(1)
    assert len({event_id for event_id, *_ in events}) == len(kinds)
    assert [ua.ObjectIdNames[kind.Identifier] for _, kind, _ in events[:5]] == [
        *("AlarmConditionType", "AuditActivateSessionEventType", "AuditWriteUpdateEventType"),
        *("DeviceFailureEventType", "SystemEventType"),
    ]
    assert events[0][2] == "Module.rack"
    assert await read(1, element("OfType", ua.NodeId(Ids.AuditEventType))) == events[1:3]


@pytest.mark.parametrize(
    ("name", "misfit"), [("Small", 100_000), ("Small", 0.5), ("Level", 1e200), ("Wanted", -1)]
)
async def test_a_value_that_the_variables_present_type_cannot_hold_is_bad(plant, name, misfit):
    plant.samples = [Sample(NOON, misfit), Sample(after_noon(1), 1)]
    async with plant.scada() as client:
        values = await plant.node(client, name).read_raw_history(NOON, None, return_bounds=False)
    assert [(each.Value.Value, each.StatusCode.name) for each in values] == [
        (None, "BadOutOfRange"),
        (1, "Good"),
    ]
