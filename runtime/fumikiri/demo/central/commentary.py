"""The roads, alarms and paths of the demo of central control, as lines of text."""

import asyncio
import json
from collections.abc import Iterator
from contextlib import aclosing, suppress
from typing import Any

from rich.console import Console

from fumikiri.demo.commentary import Commentary, road_of
from fumikiri.opcua.client import connect
from fumikiri.opcua.transport import ConnectionFailedError
from fumikiri.testbench.bench import Bench
from fumikiri.utcs.ports import CENTRE
from fumikiri.utcs.server import names

_RETRY_S = 0.25


class CentralCommentary(Commentary):
    """Says each fact once, when it becomes true."""

    def __init__(self, bench: Bench, console: Console) -> None:
        super().__init__(bench, console)
        self._overview: dict[str, Any] = {}
        self._said: dict[object, str] = {}

    async def follow_centre(self) -> None:
        """Keep up with the centre's overview, through its restarts, until cancelled."""
        while True:
            with suppress(ConnectionFailedError):
                async with (
                    connect(self._bench.installation.cubicles[CENTRE].opcua) as centre,
                    aclosing(centre.subscribe([names.OVERVIEW])) as batches,
                ):
                    async for batch in batches:
                        for reading in batch.values():
                            self._overview = json.loads(str(reading.value))
            self._overview = {}
            await asyncio.sleep(_RETRY_S)

    def _update(self) -> None:
        facts = dict(self._facts())
        for key, text in facts.items():
            if key not in self._said:
                self.say(text)
        self._said = facts

    def _facts(self) -> Iterator[tuple[object, str]]:
        """Each with a key. A path's key leaves out its end, which creeps on behind a train."""
        view, overview = self._bench.view, self._overview
        texts = [f"{name}: road {road_of(road)}." for name, road in view.roads.items()]
        texts += [f"Alarm: {alarm['message']}." for alarm in overview.get("alarms", ())]
        texts += [
            f"Safety violation at {each.at_s:.0f} s: {each.detail}" for each in view.violations
        ]
        if overview.get("phase") == "running":
            texts.append("The centre is granting paths.")
            for train in overview["trains"]:
                text = f"{train['id']} has a path to {train['limit_m']:.0f} m: {train['why']}."
                yield (train["id"], train["why"]), text
        yield from zip(texts, texts, strict=True)
