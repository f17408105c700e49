"""A bench's operator panel: an ordinary OPC UA client that reads and recovers the crossings."""

import asyncio
from collections.abc import Mapping
from contextlib import AbstractAsyncContextManager, aclosing, suppress
from dataclasses import replace

from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua.client import ControllerClient, connect
from fumikiri.opcua.transport import ConnectionFailedError
from fumikiri.railway.line import Direction
from fumikiri.railway.planning import tags
from fumikiri.testbench.installation import Installation

COUNTERS = ("Trains", "Approaching", "ApproachingKnown")
_WATCHED = (
    *(tags.MODE, tags.WARNING_REASON, tags.SELF_TESTED),
    *(tags.of_direction(way, counter) for way in Direction for counter in COUNTERS),
)
_RETRY_S = 0.3

Tags = Mapping[str, object]


class Panel:
    """`crossings` holds the latest tags, an enum's as its name, and none while out of reach."""

    def __init__(self, installation: Installation) -> None:
        self._installation = installation
        self.crossings: dict[str, Tags] = {each.name: {} for each in installation.plan.crossings}

    async def follow(self) -> None:
        """Keep `crossings` up to date, until cancelled."""
        async with asyncio.TaskGroup() as group:
            for name in self.crossings:
                group.create_task(self._follow(name))

    async def recover(self, crossing: str) -> bool:
        """Take both steps of recovery, and say whether the crossing accepted them."""
        try:
            async with self._log_in(crossing) as client:
                await client.recover(confirm=False)
                await client.recover(confirm=True)
        except (RefusedError, ConnectionFailedError):
            return False
        return True

    async def acknowledge(self, place: str, comment: str) -> None:
        """Acknowledge a place's alarms, as far as it can be reached."""
        with suppress(ConnectionFailedError):
            async with self._log_in(place) as client:
                for alarm in await client.alarms():
                    with suppress(RefusedError):
                        await client.acknowledge(alarm, comment)

    def _log_in(self, place: str) -> AbstractAsyncContextManager[ControllerClient]:
        login = replace(self._installation.login, is_repeat=True)
        return connect(self._installation.cubicles[place].opcua, login=login)

    async def _follow(self, name: str) -> None:
        while True:
            with suppress(ConnectionFailedError):
                async with connect(self._installation.cubicles[name].opcua) as client:
                    await self._listen(name, client)
            self.crossings[name] = {}
            await asyncio.sleep(_RETRY_S)

    async def _listen(self, name: str, client: ControllerClient) -> None:
        enums = {tag.name: tag for tag in await client.tags() if tag.members}
        async with aclosing(client.subscribe(_WATCHED)) as batches:
            async for batch in batches:
                known = dict(self.crossings[name])
                for tag, reading in batch.items():
                    value = reading.value
                    if not reading.good:
                        known.pop(tag, None)
                    elif tag in enums and isinstance(value, int):
                        known[tag] = enums[tag].member(value)
                    else:
                        known[tag] = value
                self.crossings[name] = known
