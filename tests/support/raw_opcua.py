"""An OPC UA session that sends exactly the request that it is given, and reads every byte back."""

import asyncio
from contextlib import asynccontextmanager

from asyncua import Client, ua
from asyncua.ua.ua_binary import struct_from_binary

from fumikiri.opcua.transport import CONNECT_TIMEOUT_S, close_client

Ids, Attribute, Operator = ua.ObjectIds, ua.AttributeIds, ua.FilterOperator
TIMEOUT_S = 120


class RawSession:
    """A fault is raised as `ua.UaStatusCodeError`. Nothing is published unless a test asks."""

    def __init__(self, client):
        self.client = client

    async def ask(self, service, **parameters):
        request = getattr(ua, f"{service}Request")()
        if service == "HistoryRead":  # asyncua's default is to read nothing.
            parameters.setdefault("ReleaseContinuationPoints", False)
        request.Parameters = type(request.Parameters)(**parameters)
        data = await self.client.uaclient._send_request(request, TIMEOUT_S)
        response = struct_from_binary(getattr(ua, f"{service}Response"), data)
        assert not data, f"{len(data)} bytes follow the answer to {service}"
        response.ResponseHeader.ServiceResult.check()
        return getattr(response, "Parameters", response)

    async def subscribe(self, interval_ms=10, **parameters):
        asked = {"RequestedMaxKeepAliveCount": 5, "PublishingEnabled": True, **parameters}
        made = await self.ask(
            "CreateSubscription", RequestedPublishingInterval=interval_ms, **asked
        )
        return made.SubscriptionId

    async def monitor(self, subscription, *items, timestamps=ua.TimestampsToReturn.Both):
        made = await self.ask(
            "CreateMonitoredItems",
            SubscriptionId=subscription,
            TimestampsToReturn=timestamps,
            ItemsToCreate=list(items),
        )
        return made.Results

    async def until_quiet(self):
        """Every notification from now up to the next keep-alive."""
        found = []
        while data := (await self.ask("Publish")).NotificationMessage.NotificationData:
            for each in data:
                found += each.Events if hasattr(each, "Events") else each.MonitoredItems
        return found

    async def news(self):
        """The next notifications, however many keep-alives come first."""
        async with asyncio.timeout(20):
            while not (found := await self.until_quiet()):
                pass
        return found

    async def call(self, target, method, *arguments):
        request = ua.CallMethodRequest(target, ua.NodeId(method), list(map(ua.Variant, arguments)))
        return (await self.ask("Call", MethodsToCall=[request])).Results[0]


@asynccontextmanager
async def raw_session(url, user=None, password=None):
    client = Client(url, timeout=TIMEOUT_S, watchdog_intervall=TIMEOUT_S)
    client.session_timeout = 600_000
    if user:
        client.set_user(user)
        client.set_password(password)
    try:
        async with asyncio.timeout(CONNECT_TIMEOUT_S):
            await client.connect()
        yield RawSession(client)
    finally:
        await close_client(client)  # asyncua's own goodbye can hang once it has been dropped.


def item(node, attribute=Attribute.Value, index_range=None, mode="Reporting", **parameters):
    """A request to monitor something, at once and with a queue of one unless told otherwise."""
    return ua.MonitoredItemCreateRequest(
        ua.ReadValueId(node, attribute, index_range),
        ua.MonitoringMode[mode],
        ua.MonitoringParameters(**{"SamplingInterval": 0, "DiscardOldest": True, **parameters}),
    )


def event_item(wanted, **parameters):
    return item(ua.NodeId(Ids.Server), Attribute.EventNotifier, Filter=wanted, **parameters)


def deadband(size, kind=ua.DeadbandType.Absolute):
    return ua.DataChangeFilter(ua.DataChangeTrigger.StatusValue, kind, size)


def field(*path, of=Ids.BaseEventType):
    names = [ua.QualifiedName(name) for name in path]
    return ua.SimpleAttributeOperand(ua.NodeId(of), names, Attribute.Value)


def element(operator, *operands):
    """An operand that is neither a field nor another element is a literal."""
    kinds = (ua.SimpleAttributeOperand, ua.ElementOperand, ua.AttributeOperand)
    return ua.ContentFilterElement(
        Operator[operator],
        [o if isinstance(o, kinds) else ua.LiteralOperand(ua.Variant(o)) for o in operands],
    )


def event_filter(*where, select=("ConditionName",)):
    return ua.EventFilter([field(*path.split("/")) for path in select], ua.ContentFilter([*where]))


def nested_ands(depth):
    """Each And names the next twice, so a naive evaluator takes 2 ** depth steps."""
    ands = [element("And", *[ua.ElementOperand(n + 1)] * 2) for n in range(depth)]
    return [*ands, element("GreaterThan", field("Severity"), 0)]
