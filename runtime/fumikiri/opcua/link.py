"""The link's receiving end: telegrams from one neighbour's server, for as long as it takes.

This only carries bytes. Whether a neighbour is usable is judged in the scan, by each telegram's
signature and age.
"""

import asyncio
from collections import deque
from collections.abc import AsyncGenerator, Callable
from contextlib import aclosing

import structlog

from fumikiri.files.address import Address
from fumikiri.link.channel import DEFAULT_HEARTBEAT_MS
from fumikiri.opcua import names, transport
from fumikiri.opcua.cancelling import end_tasks
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.transport import (
    ConnectionFailedError,
    explained,
    open_session,
    reachable,
    watch,
)
from fumikiri.opcua.variants import node_id

FIRST_RETRY_S = 0.1
LONGEST_RETRY_S = 1.0
# Longer than a telegram stays fresh: after a short stall the old session is the quickest way back.
SILENCE_S = 3.0
QUIET_S = 5.0
"""How long past its heartbeat a connection may bring no telegram, whatever else it brings."""
REMINDER_S = 60.0
_INTERVAL_MS = 20
_QUEUE_SIZE = 16

_log = structlog.get_logger()


async def follow_peer(
    own_name: str,
    peer: str,
    address: Address | str,
    certificates: CertificateStore,
    on_telegram: Callable[[bytes], None],
    *,
    encrypted_only: bool = False,
    heartbeat_ms: int = DEFAULT_HEARTBEAT_MS,
) -> None:
    """Pass on each telegram that `peer` offers to `own_name`, until cancelled."""
    target, clock = reachable(address), asyncio.get_running_loop().time
    retry_s, last_cause, remind_at_s = FIRST_RETRY_S, "", 0.0

    def hear(telegram: bytes) -> None:
        nonlocal retry_s, last_cause
        if last_cause:
            _log.info("neighbour reached", peer=peer)
        retry_s, last_cause = FIRST_RETRY_S, ""
        on_telegram(telegram)

    while True:
        source = _telegrams(own_name, peer, target, certificates, encrypted_only)
        cause = await _follow_once(source, hear, QUIET_S + heartbeat_ms / 1000)
        if cause != last_cause or clock() >= remind_at_s:
            _log.warning("neighbour out of reach", peer=peer, cause=cause)
            last_cause, remind_at_s = cause, clock() + REMINDER_S
        await asyncio.sleep(retry_s)
        retry_s = min(2 * retry_s, LONGEST_RETRY_S)


async def _follow_once(
    source: AsyncGenerator[bytes, None], hear: Callable[[bytes], None], quiet_s: float
) -> str:
    """Say why one connection ended.

    It runs in a task of its own and is timed from outside, so that nothing in the library can hold
    up the next: not a swallowed timeout, a stray cancellation, or a subscription gone dumb.
    """
    clock = asyncio.get_running_loop().time
    due_s = clock() + quiet_s + transport.CONNECT_TIMEOUT_S

    async def listen() -> None:
        nonlocal due_s
        async with aclosing(source) as telegrams:
            async for telegram in telegrams:
                due_s = clock() + quiet_s
                hear(telegram)

    listening = asyncio.create_task(listen())
    try:
        while not listening.done():
            if clock() >= due_s:
                return "it sends no telegram; its scan may be down"
            await asyncio.wait([listening], timeout=min(quiet_s, due_s - clock()))
    finally:
        await end_tasks([listening])
    error = None if listening.cancelled() else listening.exception()
    if isinstance(error, ConnectionFailedError):
        return str(error)
    return repr(error) if error else "the connection was closed"


def first_copies(on_telegram: Callable[[bytes], None]) -> Callable[[bytes], None]:
    """For a peer that is followed over two networks: pass on only the first copy of each."""
    recent: deque[bytes] = deque(maxlen=4 * _QUEUE_SIZE)

    def take(telegram: bytes) -> None:
        if telegram not in recent:
            recent.append(telegram)
            on_telegram(telegram)

    return take


async def _telegrams(
    own_name: str, peer: str, address: Address, certificates: CertificateStore, encrypted_only: bool
) -> AsyncGenerator[bytes, None]:
    node = node_id(peer, names.telegram_path(own_name))
    async with (
        open_session(address, None, certificates, encrypted_only, own_name) as client,
        aclosing(watch(client, [node], _INTERVAL_MS, _QUEUE_SIZE, SILENCE_S)) as messages,
    ):
        with explained(address):
            async for changes in messages:
                for _, value in changes:
                    if value.Value is None or (value.StatusCode and value.StatusCode.is_bad()):
                        raise ConnectionFailedError(
                            f"{address}: no telegrams from {peer} to {own_name} here; "
                            f"is this {peer}'s address, and is {own_name} among its peers?"
                        )
                    if isinstance(value.Value.Value, bytes) and value.Value.Value:
                        yield value.Value.Value
