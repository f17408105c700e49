"""A client's connection: choosing an endpoint, naming what went wrong, and noticing silence."""

import asyncio
import contextlib
import logging
import socket
from collections.abc import AsyncGenerator, AsyncIterator, Iterator, Sequence
from dataclasses import dataclass, field

from asyncua import ua
from asyncua.client.client import Client
from asyncua.crypto import uacrypto
from asyncua.crypto.security_policies import SecurityPolicyBasic256Sha256
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.uaerrors import UaError, UaStatusCodeError

from fumikiri.files.address import LOOPBACK, Address, parse_address
from fumikiri.files.diagnostics import InputError
from fumikiri.opcua import names
from fumikiri.opcua.cancelling import end_tasks
from fumikiri.opcua.certificates import CertificateStore
from fumikiri.opcua.x509 import Certificate, application_uri

REQUEST_TIMEOUT_S = 30.0
CONNECT_TIMEOUT_S = 10.0
SILENCE_S = 1.5
_KEEP_ALIVE_MS = 300
_LIFETIME_MS = 30_000
_SESSION_TIMEOUT_MS = 30_000
_GOODBYE_S = 0.5
_MAX_WAITING_MESSAGES = 1000
_ITEMS_PER_REQUEST = 500
_THIS_MACHINE = {"0.0.0.0": LOOPBACK, "::": "::1"}

_LOGIN_REFUSALS = {
    StatusCodes.BadUserAccessDenied: "wrong user name or password",
    StatusCodes.BadServerTooBusy: "too many failed logins; wait a minute",
    StatusCodes.BadIdentityTokenRejected: "it needs a login",
}
_OTHER_REFUSALS = {
    StatusCodes.BadCertificateUntrusted: "it does not trust this side's certificate yet; "
    "approve it there with `fumikiri certs trust`",
    StatusCodes.BadTooManySessions: "it has too many clients already",
    StatusCodes.BadCertificateTimeInvalid: "by its clock, this side's certificate is out of date",
}

Changes = list[tuple[int, ua.DataValue]]
"""New values in order, each with the index of its node among those asked for."""


class ConnectionFailedError(Exception):
    """A controller cannot be reached, or was lost. The text is for users."""


class LoginRefusedError(ConnectionFailedError):
    """A controller answered, and did not accept the login."""


class TooManyLoginsError(LoginRefusedError):
    """A controller did not even look at the login, which may well be right."""


@dataclass(frozen=True)
class Login:
    """A user's name and password. A controller does not record a repeat of a recent login."""

    user: str
    password: str = field(repr=False)
    is_repeat: bool = False


def silence_asyncua() -> None:
    """It logs a traceback for each refusal and lost socket; this package reports those in words."""
    logging.getLogger("asyncua").setLevel(logging.CRITICAL + 1)


@contextlib.contextmanager
def explained(address: Address) -> Iterator[None]:
    """Turn the many ways in which a request fails into `ConnectionFailedError`."""
    try:
        yield
    except UaStatusCodeError as error:
        if error.code in _LOGIN_REFUSALS:
            is_busy = error.code == StatusCodes.BadServerTooBusy
            refusal = TooManyLoginsError if is_busy else LoginRefusedError
            raise refusal(f"{address}: {_LOGIN_REFUSALS[error.code]}") from error
        cause = _OTHER_REFUSALS.get(error.code, f"it answered {type(error).__name__}")
        raise ConnectionFailedError(f"{address}: {cause}") from error
    except (OSError, UaError, InputError) as error:
        raise ConnectionFailedError(f"{address}: {_cause(error)}") from error


def reachable(address: Address | str) -> Address:
    """Where to connect to reach a server that listens on `address`."""
    try:
        parsed = parse_address(address)
    except ValueError as error:
        raise ConnectionFailedError(str(error)) from error
    return parsed._replace(host=_THIS_MACHINE.get(parsed.host, parsed.host))


@contextlib.asynccontextmanager
async def open_session(
    address: Address,
    login: Login | None,
    certificates: CertificateStore | None,
    encrypted_only: bool,
    neighbour: str | None = None,
) -> AsyncIterator[Client]:
    """A session on the plain endpoint if there is one and that will do, else an encrypted one.

    A controller gives its name as `neighbour`, for which a full server still makes room.
    """
    silence_asyncua()
    # asyncua's watchdog gives up on a merely busy server; `watch` judges by silence instead.
    client = Client(f"opc.tcp://{address}", REQUEST_TIMEOUT_S, watchdog_intervall=10)
    client.description = "Fumikiri"
    client.name = names.REPEATING_CLIENT if login and login.is_repeat else client.description
    client.product_uri = names.NAMESPACE
    if neighbour:
        client.application_uri = application_uri(neighbour)
    client.session_timeout = _SESSION_TIMEOUT_MS
    if login:
        client.set_user(login.user)
        client.set_password(login.password)
    try:
        with explained(address):
            async with asyncio.timeout(CONNECT_TIMEOUT_S):
                # Across a network, a password goes only to a server that has proved itself.
                must_encrypt = encrypted_only or (login is not None and not address.is_loopback)
                await _choose_security(client, certificates, must_encrypt)
                await client.connect()
        yield client
    finally:
        await close_client(client)


async def watch(
    client: Client, nodes: Sequence[ua.NodeId], interval_ms: int, queue_size: int, silence_s: float
) -> AsyncGenerator[Changes, None]:
    """Each message of a new subscription; `TimeoutError` once even keep-alives stop.

    A node that does not exist is reported once, with a Bad status.
    """
    messages: asyncio.Queue[ua.PublishResult] = asyncio.Queue(_MAX_WAITING_MESSAGES)

    def take(message: ua.PublishResult) -> None:
        if messages.full():
            client.disconnect_socket()  # Dropping one would leave a stale value looking fresh.
        else:
            messages.put_nowait(message)

    number = (await client.uaclient.create_subscription(_pace(interval_ms), take)).SubscriptionId
    is_alive = True
    try:
        if missing := await _monitor(client, number, nodes, queue_size):
            yield missing
        while True:
            async with asyncio.timeout(silence_s + interval_ms / 1000):
                message = await messages.get()
            yield _changes_in(message)
    except OSError:
        is_alive = False
        raise
    finally:
        if is_alive:
            with contextlib.suppress(OSError, UaError):
                async with asyncio.timeout(_GOODBYE_S):
                    await client.uaclient.delete_subscriptions([number])


def _cause(error: Exception) -> str:
    if isinstance(error, TimeoutError):
        return "no answer; the controller may be frozen, or the network down"
    if isinstance(error, ConnectionRefusedError):
        return "nothing listens there; is the controller running?"
    if isinstance(error, socket.gaierror):
        return "the host name is unknown"
    if isinstance(error, ConnectionError):
        return "the connection was closed"
    return error.diagnostics[0].message if isinstance(error, InputError) else str(error)


async def _choose_security(
    client: Client, certificates: CertificateStore | None, must_encrypt: bool
) -> None:
    endpoints = await client.connect_and_get_server_endpoints()
    if not must_encrypt and any(e.SecurityMode == ua.MessageSecurityMode.None_ for e in endpoints):
        return
    if certificates is None:
        raise UaError("the connection must be encrypted, and this side has no certificate")
    policy, mode = SecurityPolicyBasic256Sha256, ua.MessageSecurityMode.SignAndEncrypt
    offered = Client.find_endpoint(endpoints, mode, policy.URI).ServerCertificate
    try:
        theirs = Certificate.parse(uacrypto.der_from_x509(uacrypto.x509_from_der(offered)))
    except ValueError as error:
        raise UaError("its certificate cannot be read") from error
    if not await asyncio.to_thread(certificates.admits, theirs):
        raise UaError(
            f"its certificate {theirs.short_fingerprint} is not trusted here yet; "
            "approve it with `fumikiri certs trust`"
        )
    if not theirs.is_in_date:
        raise UaError("its certificate is out of date; renew it there, or check both clocks")
    own = await asyncio.to_thread(certificates.working_identity)
    client.application_uri = own.certificate.uri
    key = uacrypto.CertProperties(own.key_pem, "pem")
    await client.set_security(policy, own.certificate.der, key, server_certificate=theirs.der)


async def close_client(client: Client) -> None:
    """Say goodbye, but never wait long for a server that may be frozen."""
    # In its own task, because asyncua swallows a cancellation that arrives while it closes.
    line = client.uaclient.protocol
    goodbye = asyncio.create_task(client.disconnect())
    try:
        await asyncio.wait([goodbye], timeout=_GOODBYE_S)
    finally:
        client.disconnect_socket()
        # That leaves open a socket with unsent bytes, and one that asyncua has given up on.
        if line and line.transport:
            line.transport.abort()
    await asyncio.wait([goodbye], timeout=_GOODBYE_S)
    await end_tasks([goodbye])


def _pace(interval_ms: int) -> ua.CreateSubscriptionParameters:
    return ua.CreateSubscriptionParameters(
        RequestedPublishingInterval=ua.Double(interval_ms),
        RequestedLifetimeCount=ua.UInt32(max(3, _LIFETIME_MS // interval_ms)),
        RequestedMaxKeepAliveCount=ua.UInt32(max(1, _KEEP_ALIVE_MS // interval_ms)),
    )


async def _monitor(
    client: Client, subscription: ua.UInt32, nodes: Sequence[ua.NodeId], queue_size: int
) -> Changes:
    items = [
        ua.MonitoredItemCreateRequest(
            ua.ReadValueId(node, ua.UInt32(Attribute.Value)),
            ua.MonitoringMode.Reporting,
            ua.MonitoringParameters(
                ClientHandle=ua.UInt32(index), QueueSize=ua.UInt32(queue_size), DiscardOldest=True
            ),
        )
        for index, node in enumerate(nodes)
    ]
    results: list[ua.MonitoredItemCreateResult] = []
    # In parts, so that the server's loop is free for telegrams between them.
    for first in range(0, len(items), _ITEMS_PER_REQUEST):
        request = ua.CreateMonitoredItemsParameters(
            subscription, ua.TimestampsToReturn.Both, items[first : first + _ITEMS_PER_REQUEST]
        )
        results += await client.uaclient.create_monitored_items(request)
    return [
        (index, ua.DataValue(StatusCode=result.StatusCode))
        for index, result in enumerate(results)
        if not result.StatusCode.is_good()
    ]


def _changes_in(message: ua.PublishResult) -> Changes:
    changes: Changes = []
    for data in message.NotificationMessage.NotificationData or ():
        if isinstance(data, ua.StatusChangeNotification):
            raise ConnectionError
        if isinstance(data, ua.DataChangeNotification):
            changes += [(item.ClientHandle, item.Value) for item in data.MonitoredItems]
    return changes
