"""Browsing each program once. It takes about half a second, and a line's crossings share one."""

import asyncio
from dataclasses import dataclass, field
from functools import lru_cache

from fumikiri.opcua import names
from fumikiri.opcua.browsing import Tag
from fumikiri.opcua.client import ControllerClient

_PROGRAMS_KEPT = 16
_SYSTEM_PREFIX = f"{names.SYSTEM}."


@dataclass
class _Program:
    browsing: asyncio.Lock = field(default_factory=asyncio.Lock)
    browsed_at: str | None = None
    tags: list[Tag] = field(default_factory=list)


class Catalogue:
    """The variables of the programs that a site's controllers run, by their hashes."""

    def __init__(self) -> None:
        self._program = lru_cache(_PROGRAMS_KEPT)(lambda _logic_hash: _Program())

    async def tags_of(self, client: ControllerClient, logic_hash: str) -> list[Tag]:
        """As `client.tags`. Only `_System`, with its modules and links, is each one's own."""
        program = self._program(logic_hash)
        if program.browsed_at == client.name:  # A centre's variables change under one hash.
            return await client.tags()
        async with program.browsing:
            if program.browsed_at is None:
                tags = await client.tags()
                # The logic may have been changed meanwhile.
                if (await client.read(names.LOGIC_HASH)).value == logic_hash:
                    program.browsed_at = client.name
                    program.tags = [tag for tag in tags if not tag.name.startswith(_SYSTEM_PREFIX)]
                return tags
        return [*program.tags, *await client.tags(names.SYSTEM)]
