"""The occupancy feed, taken from a UTCS centre.

Nothing is sent while the centre is lost, frozen or unsure, so the workers hear of a failure.
"""

import asyncio
import threading
import time
from collections.abc import Callable
from typing import Literal

import structlog
from pydantic import BaseModel, ValidationError

from fumikiri.controller.refusal import RefusedError
from fumikiri.files.address import Address
from fumikiri.files.formats import DataFormat, NewerFormatError
from fumikiri.live.process.tasks import until_one_ends
from fumikiri.lookout.clients.uplink import Uplink
from fumikiri.lookout.wire.protocol import OCCUPANCY_PATH, Feed, Listing
from fumikiri.opcua.client import connect
from fumikiri.opcua.transport import ConnectionFailedError

_OVERVIEW = "Overview"
_OVERVIEW_FORMAT = DataFormat("utcs-overview", 1)  # The lookout may not import the centre.
_EVERY_S = 1.0
_ANSWER_S = 3.0
_STOP_POLL_S = 0.1

log = structlog.get_logger(__name__)


class _Train(BaseModel):
    id: str
    entered: bool
    heard: str | None
    head_m: float
    tail_m: float
    locked_to_m: float

    def listing(self) -> Listing:
        """A train that does not report by radio may be anywhere in its path."""
        ahead_m = self.head_m if self.heard == "radio" else self.locked_to_m
        return Listing(train=self.id, from_m=self.tail_m, to_m=ahead_m)


class Overview(BaseModel):
    """The part of the centre's overview that says where trains are."""

    version: Literal[1]
    cycle: int
    phase: str
    trains: list[_Train]

    def listings_since(self, before: "Overview | None") -> list[Listing] | None:
        """The trains on the line, or None unless the centre is seen to be working."""
        if before is None or before.cycle == self.cycle or self.phase != "running":
            return None
        return [train.listing() for train in self.trains if train.entered]


async def feed_from_utcs(address: Address, uplink: Uplink, stop: threading.Event) -> None:
    """Pass the centre's trains on until told to stop, connecting again whenever it is lost."""
    await until_one_ends(_stopped(stop), _keep_feeding(address, uplink, stop))


async def _stopped(stop: threading.Event) -> None:
    while not stop.is_set():  # noqa: ASYNC110  A signal handler sets it, outside the loop.
        await asyncio.sleep(_STOP_POLL_S)


async def _keep_feeding(address: Address, uplink: Uplink, stop: threading.Event) -> None:
    said = ""

    def say(status: str) -> None:
        nonlocal said
        if status != said:
            log.info(f"centre: {(said := status)}")

    while not stop.is_set():
        try:
            await _follow(address, uplink, stop, say)
        except (ConnectionFailedError, RefusedError) as error:
            say(str(error))
        except NewerFormatError as error:
            say(f"the overview of {address} cannot be read: {error}")
        except ValidationError:
            say(f"{address} is not a UTCS centre")
        except TimeoutError:
            say(f"{address} does not answer")
        except Exception as error:  # Whatever the centre does, the feed must go on trying.
            say(repr(error))
        await asyncio.sleep(_EVERY_S)


async def _follow(
    address: Address, uplink: Uplink, stop: threading.Event, say: Callable[[str], None]
) -> None:
    before = None
    async with connect(address) as centre:
        while not stop.is_set():
            # Stamped before it is asked for, so that a slow answer counts as an old one.
            asked_ms = time.time_ns() // 1_000_000
            answer = await asyncio.wait_for(centre.read(_OVERVIEW), _ANSWER_S)
            overview = Overview.model_validate_json(_OVERVIEW_FORMAT.checked(str(answer.value)))
            listings, before = overview.listings_since(before), overview
            say(overview.phase)
            if listings is not None:
                feed = Feed(sent_ms=asked_ms, trains=listings)
                await asyncio.to_thread(uplink.send, OCCUPANCY_PATH, feed)
            await asyncio.sleep(_EVERY_S)
