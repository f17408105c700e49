"""Seeded, odd but legal requests for every OPC UA service, for any running controller.

    answers = await drive("opc.tcp://127.0.0.1:4840", seed=1, count=500)
    answers = await flood("opc.tcp://127.0.0.1:4840", "items_on_one_tag", hold_s=5)

Each opens a session of its own, and counts the answers by service and status. An improper answer
raises `AssertionError`. Even with a login, nothing that is sent can change a variable or the logic.
"""

import asyncio
import math
import random
import uuid
from collections import Counter
from datetime import UTC, datetime, timedelta

from asyncua import ua

from tests.support.raw_opcua import (
    Attribute,
    Ids,
    Operator,
    deadband,
    element,
    event_filter,
    event_item,
    field,
    item,
    nested_ands,
    raw_session,
)

IMPROPER = {"BadInternalError", "BadUnexpectedError", "BadDecodingError", "BadEncodingError"}
_SERVER = ua.NodeId(Ids.Server)
_MAX_TAGS = 10_000
_MAX_WAITING_PUBLISHES = 5
_LAST = 2**32 - 1
_COUNTS = [0, 0, 1, 1, 2, 3, 10, 1000, _LAST]
_DURATIONS = [0, 0, -1, 0.001, 10, 50, 250, 1e12, -math.inf, math.inf, math.nan]
_RANGES = [None] * 8 + ["", "0", "1:3", "3:1", "0:4294967295", "0,0", "1:2,0:1", "-1", "x", "９"]
_TEXTS = ["", "%", "Module%", "_%_%_%_%x", "[a-", "[^M]%", "\\", "500", "true", "踏切", "x" * 300]
_FIELDS = [
    *("EventId", "EventType", "SourceNode", "SourceName", "Time", "Message", "Severity"),
    *("ConditionName", "Retain", "ActiveState/Id", "Quality", "Comment", "Nothing/Here", ""),
]
_STANDARD_NODES = [
    *(0, Ids.RootFolder, Ids.ObjectsFolder, Ids.Server, Ids.Server_ServerStatus, Ids.PropertyType),
    *(Ids.Server_ServerStatus_CurrentTime, Ids.Server_NamespaceArray, Ids.HasComponent),
    *(Ids.AlarmConditionType, Ids.ConditionType, Ids.BaseEventType, Ids.Double, Ids.String),
]
_REFERENCES = [0, Ids.References, Ids.HierarchicalReferences, Ids.HasProperty, Ids.Server]
_OTHER_METHODS = [Ids.ConditionType_Enable, Ids.ConditionType_Disable, Ids.Server_ResendData, 0]
_OPERAND_COUNTS = {"IsNull": 1, "Not": 1, "OfType": 1, "Between": 3, "InList": 4}
# Each service that takes a list of operations, and the parameter that holds them.
_OPERATIONS = {
    "Read": "NodesToRead",
    "Write": "NodesToWrite",
    "Call": "MethodsToCall",
    "HistoryRead": "NodesToRead",
    "Browse": "NodesToBrowse",
    "BrowseNext": "ContinuationPoints",
    "TranslateBrowsePathsToNodeIds": "BrowsePaths",
    "SetPublishingMode": "SubscriptionIds",
    "DeleteSubscriptions": "SubscriptionIds",
    "TransferSubscriptions": "SubscriptionIds",
    "CreateMonitoredItems": "ItemsToCreate",
    "ModifyMonitoredItems": "ItemsToModify",
    "SetMonitoringMode": "MonitoredItemIds",
    "DeleteMonitoredItems": "MonitoredItemIds",
    "Publish": "SubscriptionAcknowledgements",
}


async def drive(url, seed, count, user=None, password=None):
    """Send `count` odd requests."""
    async with raw_session(url, user, password) as session:
        visit = await Visit.begin(session)
        odd = OddRequests(random.Random(seed), visit)
        for _ in range(count):
            service, parameters = odd.next()
            if service == "Publish":
                visit.publish_aside(parameters)
            else:
                odd.learn(service, parameters, await visit.ask(service, **parameters))
        return await visit.end()


async def flood(url, name, hold_s=0.0, scale=1.0, user=None, password=None):
    """Send one of `FLOODS`, and then take what it publishes for `hold_s`."""
    async with raw_session(url, user, password) as session:
        visit = await Visit.begin(session)
        await FLOODS[name](visit, lambda size: max(1, round(size * scale)))
        clock = asyncio.get_running_loop().time
        until_s = clock() + hold_s
        while clock() < until_s and await visit.ask("Publish"):
            pass
        return visit.answers  # What it made is left for the closing of the session to clear away.


class Visit:
    """A session that knows the controller's nodes, and judges and counts every answer."""

    def __init__(self, session):
        self.session = session
        self.answers = Counter()
        self.folders, self.tags = [], []
        self.subscriptions = []
        self._publishes = []

    @classmethod
    async def begin(cls, session):
        visit = cls(session)
        level = [ua.NodeId(Ids.ObjectsFolder)]
        while level and len(visit.tags) < _MAX_TAGS:
            found = await session.ask("Browse", NodesToBrowse=list(map(_children_of, level[:500])))
            own = [r for f in found.Results for r in f.References if r.NodeId.NamespaceIndex]
            level = [r.NodeId for r in own if r.NodeClass == ua.NodeClass.Object]
            level = [node for node in level if not node.Identifier.endswith("_System.Alarms")]
            visit.folders += level
            visit.tags += [r.NodeId for r in own if r.NodeClass == ua.NodeClass.Variable]
        return visit

    def node(self, path):
        return ua.NodeId(f"{self.folders[0].Identifier}.{path}", self.folders[0].NamespaceIndex)

    async def ask(self, service, **parameters):
        """The answer, or None for a proper refusal."""
        try:
            answer = await self.session.ask(service, **parameters)
        except ua.UaStatusCodeError as fault:
            self._count(service, ua.StatusCode(fault.code), parameters)
            return None
        results = answer.Results if service in _OPERATIONS else []
        assert len(results) == len(parameters.get(_OPERATIONS.get(service), [])), service
        for result in results or [ua.StatusCode()]:
            self._count(service, getattr(result, "StatusCode", result), parameters)
        if service == "CreateSubscription":
            self.subscriptions.append(answer.SubscriptionId)
        return answer

    async def subscribe(self):
        made = await self.ask("CreateSubscription", PublishingEnabled=True)
        return made.SubscriptionId if made else 0

    async def monitor(self, items):
        """A new subscription, and the ids of those of the items that it took."""
        number, ids = await self.subscribe(), []
        for first in range(0, len(items), 10_000):
            part = items[first : first + 10_000]
            if made := await self.ask(
                "CreateMonitoredItems", SubscriptionId=number, ItemsToCreate=part
            ):
                ids += [each.MonitoredItemId for each in made.Results if each.StatusCode.is_good()]
        return number, ids

    def publish_aside(self, parameters):
        if sum(not task.done() for task in self._publishes) < _MAX_WAITING_PUBLISHES:
            self._publishes.append(asyncio.create_task(self.ask("Publish", **parameters)))

    async def end(self):
        """With no subscription left, each Publish request that still waits must be answered."""
        for first in range(0, len(self.subscriptions), 1000):
            numbers = self.subscriptions[first : first + 1000]
            await self.ask("DeleteSubscriptions", SubscriptionIds=numbers)
        await asyncio.gather(*self._publishes)
        return self.answers

    def _count(self, service, state, parameters):
        assert state.name not in IMPROPER, f"{state.name} for {service} {str(parameters)[:2000]}"
        self.answers[service, state.name] += 1


class OddRequests:
    """Each `ask_` method gives the parameters of a service. Most name things that exist."""

    def __init__(self, chance, visit):
        self._chance, self._pick, self._visit = chance, chance.choice, visit
        self._items = {}
        self._browse_points, self._history_points = [b"", b"junk"], [None, b"junk", bytes(10)]
        self._now = datetime.now(UTC)

    def next(self):
        service = self._pick([*SERVICES, *["CreateMonitoredItems"] * 4, "Publish", "Publish"])
        if not self._items:
            service = "CreateSubscription"
        return service, SERVICES[service](self)

    def learn(self, service, parameters, answer):
        if answer is None:
            return
        if service == "CreateSubscription":
            self._items[answer.SubscriptionId] = []
        elif service == "DeleteSubscriptions":
            for number in parameters["SubscriptionIds"]:
                self._items.pop(number, None)
        elif service == "CreateMonitoredItems":
            made = [each.MonitoredItemId for each in answer.Results if each.StatusCode.is_good()]
            self._items[parameters["SubscriptionId"]] += made
        elif service in ("Browse", "BrowseNext", "HistoryRead"):
            points = self._history_points if service == "HistoryRead" else self._browse_points
            points += [each.ContinuationPoint for each in answer.Results if each.ContinuationPoint]
            del points[3:-5]

    def ask_read(self):
        return {
            "MaxAge": self._pick([0, 0, 0, *_DURATIONS]),
            "TimestampsToReturn": self._timestamps(),
            "NodesToRead": self._some(self._attribute),
        }

    def ask_write(self):
        def write():  # No variable takes text or an array, so none is changed.
            value = ua.DataValue(ua.Variant(self._pick([*_TEXTS, [1.5], [True, False], None])))
            return ua.WriteValue(self._node(), self._pick([13, 13, 4, 99]), self._range(), value)

        return {"NodesToWrite": self._some(write)}

    def ask_call(self):
        def call():
            number = self._subscription()
            seen = [self._chance.randbytes(16), ua.LocalizedText(self._pick(_TEXTS))]
            span = [self._time(), self._time(), self._pick([1, 5]), self._flip()]
            calls = [
                (self._visit.node("_System.WhoAmI"), []),
                (self._visit.node("_System.ReadEvents"), span),
                (ua.NodeId(Ids.ConditionType_ConditionRefresh), [number]),
                (ua.NodeId(Ids.ConditionType_ConditionRefresh2), [number, self._item(number)]),
                (ua.NodeId(Ids.ConditionType_AddComment), seen),
                (ua.NodeId(Ids.AcknowledgeableConditionType_Acknowledge), seen),
                (ua.NodeId(self._pick(_OTHER_METHODS)), []),
            ]
            method, arguments = self._pick(calls)
            arguments = self._some(self._value) if self._flip(0.3) else arguments
            target = self._pick([self._node(), self._visit.node("_System")])
            return ua.CallMethodRequest(target, method, list(map(ua.Variant, arguments)))

        return {"MethodsToCall": self._some(call)}

    def ask_history_read(self):
        start, end, most = self._time(), self._time(), self._pick([1, 2, 50, *_COUNTS])
        details = self._pick(
            [
                *[ua.ReadRawModifiedDetails(self._flip(0.1), start, end, most, self._flip())] * 3,
                ua.ReadEventDetails(most, start, end, self._event_filter()),
                ua.ReadAtTimeDetails(self._some(self._time)),
                ua.ReadProcessedDetails(start, end, 1000, [ua.NodeId(Ids.AggregateFunction_Count)]),
                None,
            ]
        )

        def wanted():
            is_for_events = isinstance(details, ua.ReadEventDetails)
            node = self._visit.folders[0] if is_for_events and self._flip() else self._node()
            point = self._pick(self._history_points) if self._flip(0.3) else None
            return ua.HistoryReadValueId(node, self._range(), ua.QualifiedName(), point)

        return {
            "HistoryReadDetails": details,
            "TimestampsToReturn": self._timestamps(),
            "ReleaseContinuationPoints": self._flip(0.1),
            "NodesToRead": self._some(wanted)[:2],
        }

    def ask_browse(self):
        def wanted():
            if self._flip(0.3):
                return _children_of(self._pick(self._visit.folders))
            direction, kind = self._pick(list(ua.BrowseDirection)), self._reference()
            masks = self._pick([0, 0, 1, 2, 255, _LAST]), self._pick([0, 1, 8, 63, _LAST])
            return ua.BrowseDescription(self._node(), direction, kind, self._flip(), *masks)

        return {
            "View": ua.ViewDescription(self._node() if self._flip(0.1) else ua.NodeId()),
            "RequestedMaxReferencesPerNode": self._pick([1, 1, 2, 5, 100]),
            "NodesToBrowse": self._some(wanted),
        }

    def ask_browse_next(self):
        points = self._some(lambda: self._pick(self._browse_points[-4:]))
        return {"ReleaseContinuationPoints": self._flip(0.2), "ContinuationPoints": points}

    def ask_translate_browse_paths_to_node_ids(self):
        def step():
            name = self._pick([None, "", "Server", "Objects", "_System", "ServerStatus"])
            target = ua.QualifiedName(name, self._pick([0, 0, 2]))
            return ua.RelativePathElement(self._reference(), self._flip(0.2), True, target)

        def path():
            if self._flip(0.3):
                down = ua.RelativePathElement(TargetName=ua.QualifiedName("_System", 2))
                down.IsInverse = False
                return ua.BrowsePath(self._visit.folders[0], ua.RelativePath([down]))
            return ua.BrowsePath(self._node(), ua.RelativePath(self._some(step)))

        return {"BrowsePaths": self._some(path)}

    def ask_register_nodes(self):
        return {"NodesToRegister": self._some(self._node)}

    def ask_unregister_nodes(self):
        return {"NodesToUnregister": self._some(self._node)}

    def ask_create_subscription(self):
        return {**self._timing(), "PublishingEnabled": self._flip(0.9)}

    def ask_modify_subscription(self):
        return {**self._timing(), "SubscriptionId": self._subscription()}

    def ask_set_publishing_mode(self):
        numbers = self._some(self._subscription)
        return {"PublishingEnabled": self._flip(0.7), "SubscriptionIds": numbers}

    def ask_delete_subscriptions(self):
        return {"SubscriptionIds": self._some(self._subscription)[:1]}

    def ask_transfer_subscriptions(self):
        return {"SubscriptionIds": self._some(self._subscription), "SendInitialValues": True}

    def ask_publish(self):
        def received():
            return ua.SubscriptionAcknowledgement(self._subscription(), self._pick(_COUNTS))

        return {"SubscriptionAcknowledgements": self._some(received)}

    def ask_republish(self):
        number = self._pick(_COUNTS)
        return {"SubscriptionId": self._subscription(), "RetransmitSequenceNumber": number}

    def ask_cancel(self):
        return {"RequestHandle": self._chance.randrange(100)}

    def ask_create_monitored_items(self):
        def wanted():
            mode = self._pick([*ua.MonitoringMode, *[ua.MonitoringMode.Reporting] * 3])
            if self._flip(0.3):
                events = ua.ReadValueId(_SERVER, Attribute.EventNotifier)
                return ua.MonitoredItemCreateRequest(events, mode, self._monitoring(0.9))
            return ua.MonitoredItemCreateRequest(self._attribute(), mode, self._monitoring(0.05))

        return {
            "SubscriptionId": self._subscription(),
            "TimestampsToReturn": self._timestamps(),
            "ItemsToCreate": self._some(wanted),
        }

    def ask_modify_monitored_items(self):
        number = self._subscription()

        def change():
            return ua.MonitoredItemModifyRequest(self._item(number), self._monitoring(0.2))

        return {
            "SubscriptionId": number,
            "TimestampsToReturn": self._timestamps(),
            "ItemsToModify": self._some(change),
        }

    def ask_set_monitoring_mode(self):
        return {**self._items_of_one(), "MonitoringMode": self._pick(list(ua.MonitoringMode))}

    def ask_delete_monitored_items(self):
        return self._items_of_one()

    def ask_set_triggering(self):
        number = self._subscription()
        return {
            "SubscriptionId": number,
            "TriggeringItemId": self._item(number),
            "LinksToAdd": self._some(lambda: self._item(number)),
            "LinksToRemove": self._some(lambda: self._item(number)),
        }

    def ask_get_endpoints(self):
        url = self._pick([None, "opc.tcp://[", "opc.tcp://localhost:1", *_TEXTS])
        return {"EndpointUrl": url, "LocaleIds": self._texts(), "ProfileUris": self._texts()}

    def ask_find_servers(self):
        return {"EndpointUrl": self._pick([None, *_TEXTS]), "ServerUris": self._texts()}

    def ask_query_first(self):
        return {"Filter": self._event_filter().WhereClause}

    def ask_history_update(self):
        return {"HistoryUpdateDetails": [ua.DeleteAtTimeDetails(self._node(), [self._time()])]}

    def ask_delete_nodes(self):
        return {"NodesToDelete": [ua.DeleteNodesItem(self._node(), self._flip())]}

    def _flip(self, likelihood=0.5):
        return self._chance.random() < likelihood

    def _some(self, make):
        return [make() for _ in range(self._pick([0, 1, 1, 1, 2, 2, 3, 5, 12]))]

    def _texts(self):
        return self._some(lambda: self._pick(_TEXTS))

    def _range(self):
        return self._pick(_RANGES) if self._flip(0.4) else None

    def _reference(self):
        return ua.NodeId(self._pick(_REFERENCES))

    def _timestamps(self):
        return self._pick([*ua.TimestampsToReturn, *[ua.TimestampsToReturn.Both] * 10])

    def _node(self):
        unknown = [ua.NodeId("", 2), ua.NodeId(b"\0", 9), ua.NodeId(uuid.UUID(int=1), 65535)]
        standard = list(map(ua.NodeId, _STANDARD_NODES))
        return self._pick(
            self._pick([*[self._visit.tags] * 5, self._visit.folders, standard, standard, unknown])
        )

    def _attribute(self):
        attribute = Attribute.Value if self._flip(0.7) else self._chance.randrange(30)
        encoding = self._pick([None] * 12 + ["Default Binary", "Default XML"])
        return ua.ReadValueId(self._node(), attribute, self._range(), ua.QualifiedName(encoding))

    def _time(self):
        ends = [
            ua.get_win_epoch(),
            datetime(1602, 1, 1, tzinfo=UTC),
            datetime.max.replace(tzinfo=UTC),
        ]
        near = [self._now + timedelta(seconds=s) for s in (0, 0, -0.0005, -1, -30, -300, 5, 3600)]
        return self._pick(ends + near)

    def _value(self):
        return self._pick(
            [
                *(None, True, 0, 500, -1, 2**62, 0.5, math.nan, math.inf, b"", [1, 2]),
                *(self._pick(_TEXTS), self._pick(_TEXTS), self._time(), uuid.UUID(int=7)),
                *(ua.NodeId(self._pick(_STANDARD_NODES)), ua.NodeId(self._chance.randrange(26))),
                *(ua.LocalizedText(None), ua.QualifiedName("x", 3), ua.StatusCode(2**31)),
            ]
        )

    def _subscription(self):
        return self._pick(list(self._items)) if self._items and self._flip(0.9) else _LAST

    def _item(self, subscription):
        known = self._items.get(subscription)
        return self._pick(known) if known and self._flip(0.9) else self._pick([0, _LAST])

    def _items_of_one(self):
        number = self._subscription()
        return {
            "SubscriptionId": number,
            "MonitoredItemIds": self._some(lambda: self._item(number)),
        }

    def _timing(self):
        return {
            "RequestedPublishingInterval": self._pick(_DURATIONS),
            "RequestedLifetimeCount": self._pick(_COUNTS),
            "RequestedMaxKeepAliveCount": self._pick(_COUNTS),
            "MaxNotificationsPerPublish": self._pick(_COUNTS),
            "Priority": self._pick([0, 1, 255]),
        }

    def _monitoring(self, likelihood_of_events):
        trigger = self._pick(list(ua.DataChangeTrigger))
        change = ua.DataChangeFilter(trigger, self._pick([0, 1, 1, 2, 7]), self._pick(_DURATIONS))
        average = ua.AggregateFilter(self._time(), ua.NodeId(Ids.AggregateFunction_Average), 100)
        wanted = self._pick([None, None, None, change, change, average, ua.Range(0, 1)])
        return ua.MonitoringParameters(
            ClientHandle=self._pick(_COUNTS),
            SamplingInterval=self._pick(_DURATIONS),
            Filter=self._event_filter() if self._flip(likelihood_of_events) else wanted,
            QueueSize=self._pick(_COUNTS),
            DiscardOldest=self._flip(),
        )

    def _field(self):
        of = self._pick(_STANDARD_NODES) if self._flip(0.1) else Ids.BaseEventType
        operand = field(*filter(None, self._pick(_FIELDS).split("/")), of=of)
        operand.IndexRange = self._range() if self._flip(0.2) else None
        return operand

    def _event_filter(self):
        size = self._pick([0, 1, 1, 2, 3, 6])

        def operand(index):
            if index + 1 < size and self._flip(0.4):
                return ua.ElementOperand(self._chance.randrange(index + 1, size))
            if self._flip(0.03):
                return self._pick(
                    [ua.ElementOperand(0), ua.ElementOperand(99), ua.AttributeOperand()]
                )
            return self._field() if self._flip() else self._value()

        def one(index):
            operator = self._pick(list(Operator)).name
            count = _OPERAND_COUNTS.get(operator, 2) if self._flip(0.97) else 0
            return element(operator, *(operand(index) for _ in range(count)))

        return ua.EventFilter(self._some(self._field), ua.ContentFilter([*map(one, range(size))]))


SERVICES = {
    name.removeprefix("ask_").title().replace("_", ""): method
    for name, method in vars(OddRequests).items()
    if name.startswith("ask_")
}


def _children_of(node):
    kind = ua.NodeId(Ids.HierarchicalReferences)
    return ua.BrowseDescription(node, ua.BrowseDirection.Forward, kind, True, 0, 63)


async def _fatal_filters(visit, sized):
    average = ua.AggregateFilter(AggregateType=ua.NodeId(Ids.AggregateFunction_Average))
    nodes = [*visit.tags[: sized(2000)], ua.NodeId(Ids.Server_ServerStatus_CurrentTime)]
    filters = (average, deadband(1), deadband(1, ua.DeadbandType.Percent))
    await visit.monitor([item(node, Filter=each) for node in nodes for each in filters])


async def _items_on_one_tag(visit, sized):
    await visit.monitor([item(visit.node("_System.Scans"), QueueSize=64)] * sized(20_000))


async def _every_tag(visit, sized):
    await visit.monitor([item(node) for node in visit.tags[: sized(_MAX_TAGS)]])


async def _modify_items(visit, sized):
    number, ids = await visit.monitor([item(visit.node("_System.Scans"))] * sized(4000))
    asked = ua.MonitoringParameters(SamplingInterval=100, QueueSize=5, Filter=deadband(1))
    changes = [ua.MonitoredItemModifyRequest(each, asked) for each in ids]
    await visit.ask("ModifyMonitoredItems", SubscriptionId=number, ItemsToModify=changes)


async def _item_churn(visit, sized):
    number, ids = await visit.monitor([item(visit.node("_System.Scans"))] * sized(10_000))
    every = {"SubscriptionId": number, "MonitoredItemIds": ids}
    for mode in (ua.MonitoringMode.Disabled, ua.MonitoringMode.Sampling):
        await visit.ask("SetMonitoringMode", MonitoringMode=mode, **every)
    await visit.ask("SetTriggering", SubscriptionId=number, TriggeringItemId=1, LinksToAdd=ids)
    await visit.ask("DeleteMonitoredItems", SubscriptionId=number, MonitoredItemIds=ids[1::2])
    await visit.ask("DeleteSubscriptions", SubscriptionIds=[number])


async def _nested_ands(visit, sized):
    filters = [event_filter(*nested_ands(depth)) for depth in (22, 240)] * sized(25)
    number, _ = await visit.monitor(list(map(event_item, filters)))
    method = ua.NodeId(Ids.ConditionType_ConditionRefresh)
    refresh = ua.CallMethodRequest(ua.NodeId(Ids.ConditionType), method, [ua.Variant(number)])
    await visit.ask("Call", MethodsToCall=[refresh] * sized(100))


async def _subscriptions(visit, sized):
    for _ in range(sized(25)):
        await visit.monitor([item(visit.node("_System.Scans"))])


async def _long_reads(visit, sized):
    nodes = (visit.tags * 10_000)[: sized(10_000)]
    await visit.ask("Read", NodesToRead=[ua.ReadValueId(node, Attribute.Value) for node in nodes])
    await visit.ask("RegisterNodes", NodesToRegister=nodes)


async def _long_browses(visit, sized):
    await visit.ask("Browse", NodesToBrowse=[_children_of(visit.folders[0])] * sized(10_000))
    step = ua.RelativePathElement(TargetName=ua.QualifiedName("Nothing"))
    path = ua.BrowsePath(visit.folders[0], ua.RelativePath([step]))
    await visit.ask("TranslateBrowsePathsToNodeIds", BrowsePaths=[path] * sized(10_000))


async def _long_history(visit, sized):
    details = ua.ReadRawModifiedDetails(False, datetime(2000, 1, 1, tzinfo=UTC), datetime.now(UTC))
    nodes = [ua.HistoryReadValueId(node) for node in visit.tags[: sized(10)]]
    await visit.ask("HistoryRead", HistoryReadDetails=details, NodesToRead=nodes)


FLOODS = {
    each.__name__.removeprefix("_"): each
    for each in (
        *(_fatal_filters, _items_on_one_tag, _every_tag, _modify_items, _item_churn),
        *(_nested_ands, _subscriptions, _long_reads, _long_browses, _long_history),
    )
}
