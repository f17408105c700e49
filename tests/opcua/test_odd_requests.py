import asyncio
from contextlib import aclosing, asynccontextmanager
from datetime import UTC, datetime, timedelta
from itertools import count

import pytest
from structlog.testing import capture_logs

from fumikiri.opcua.contract import Alarm, Event, Sample, Status
from tests.support.odd_requests import FLOODS, SERVICES, drive, flood
from tests.support.opcua import PASSWORD, eventually, next_change

pytestmark = [pytest.mark.anyio, pytest.mark.usefixtures("no_alarm_left")]


@asynccontextmanager
async def busy_and_watched(plant):
    """Values, statuses and alarms keep changing, and a bystander must see the last change."""
    now = datetime.now(UTC)
    plant.samples = [Sample(now - timedelta(seconds=20 - n), n % 2) for n in range(20)]
    plant.logged = [Event(sample.at, "alarm_raised", "Odd: so it is") for sample in plant.samples]

    async def run():
        for n in count():
            await plant.scan(bad=["Level"] * (n % 2), Level=n / 2, Small=n % 100, Start=n % 3 == 0)
            await plant.server.publish_status([Status("Scans", n, "Scans since the start")])
            await plant.server.publish_alarms([Alarm("Odd", f"scan {n}")] * (n % 2))
            await asyncio.sleep(0.02)

    with capture_logs() as logs:
        running = asyncio.create_task(run())
        async with (
            plant.client() as bystander,
            aclosing(bystander.subscribe(["Limit"], silence_s=30)) as batches,
        ):
            await next_change(batches)
            try:
                yield
                assert not running.done(), running.exception()
            finally:
                running.cancel()
            await plant.scan(Limit=7)
            assert (await next_change(batches))["Limit"].value == 7
    assert [line for line in logs if line["log_level"] in ("warning", "error")] == []
    services = plant.server._stack.core.services
    await eventually(lambda: not services.feed.inboxes, "every session to end")
    await eventually(lambda: not any(services.room_in_use.values()), "all room to be given back")
    assert plant.asked == [each for each in plant.asked if each[0] == "history"]


@pytest.mark.slow
async def test_every_service_answers_odd_requests_properly_and_publishing_goes_on(plant):
    async with busy_and_watched(plant):
        url = plant.server.url
        first, second = await asyncio.gather(
            drive(url, 1, 250), drive(url, 2, 250, "engineer", PASSWORD)
        )
    answers = first + second
    assert {service for service, _ in answers} == SERVICES.keys()
    never_good = {"Write", "QueryFirst", "HistoryUpdate", "DeleteNodes", "TransferSubscriptions"}
    served = {service for service, state in answers if state == "Good"}
    assert served | {"Republish"} == SERVICES.keys() - never_good


@pytest.mark.slow
async def test_every_flood_is_served_and_publishing_goes_on(plant):
    async with busy_and_watched(plant):
        floods = (flood(plant.server.url, name, hold_s=0.1, scale=0.01) for name in FLOODS)
        answers = dict(zip(FLOODS, await asyncio.gather(*floods), strict=True))
    assert answers["items_on_one_tag"]["CreateMonitoredItems", "Good"] == 200
    assert answers["modify_items"]["ModifyMonitoredItems", "Good"] == 40
    assert answers["nested_ands"]["CreateMonitoredItems", "Good"] == 2
    assert ("history", "Start") in plant.asked
