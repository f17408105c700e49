import pytest
from asyncua import ua

from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua import history
from fumikiri.opcua.contract import Event, Sample, Span
from tests.support.opcua import NOON, after_noon

pytestmark = pytest.mark.anyio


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
