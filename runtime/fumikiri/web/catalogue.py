"""Browsing each program once. It takes about half a second, and a line's crossings share one."""

import asyncio
from dataclasses import dataclass, field
from functools import lru_cache

from fumikiri.opcua import names
from fumikiri.opcua.browsing import Tag
from fumikiri.opcua.client import ControllerClient
from fumikiri.utcs.server.names import PROGRAM as CENTRE

_PROGRAMS_KEPT = 16
_SYSTEM_PREFIX = f"{names.SYSTEM}."


@dataclass
class _Program:
    browsing: asyncio.Lock = field(default_factory=asyncio.Lock)
    tags: list[Tag] | None = None


class Catalogue:
    """The variables of the programs that a site's controllers run, by their hashes."""

    def __init__(self) -> None:
        self._program = lru_cache(_PROGRAMS_KEPT)(lambda _logic_hash: _Program())

    async def tags_of(self, client: ControllerClient, logic_hash: str) -> list[Tag]:
        """As `client.tags`. Only `_System`, with its modules and links, is each one's own."""
        program = self._program(logic_hash)
        async with program.browsing:
            if program.tags is None:
                tags = await client.tags()
                if await _are_those_of(logic_hash, client):
                    program.tags = [tag for tag in tags if not tag.name.startswith(_SYSTEM_PREFIX)]
                return tags
        return [*program.tags, *await client.tags(names.SYSTEM)]


async def _are_those_of(logic_hash: str, client: ControllerClient) -> bool:
    """Not if the logic has been changed meanwhile, nor for a centre, whose trains come and go."""
    is_same = (await client.read(names.LOGIC_HASH)).value == logic_hash
    return is_same and (await client.read(f"{_SYSTEM_PREFIX}Program")).value != CENTRE
