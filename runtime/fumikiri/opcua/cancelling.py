"""Ending tasks that use asyncua, which swallows a cancellation in several places."""

import asyncio
from collections.abc import Collection
from typing import Any

_TIDYING_S = 0.6
_REMINDERS = 4
_REMINDER_S = 0.1


async def end_tasks(tasks: Collection[asyncio.Future[Any]]) -> None:
    """Cancel tasks until they end, for a second at most. One that still runs is left behind."""
    for patience_s in (_TIDYING_S, *[_REMINDER_S] * _REMINDERS):
        if running := [task for task in tasks if task.cancel()]:
            await asyncio.wait(running, timeout=patience_s)
