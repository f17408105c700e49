"""What the Server object tells clients of this server's limits and abilities."""

from collections.abc import Iterator

from asyncua import ua
from asyncua.ua.object_ids import ObjectIds

from fumikiri.opcua import event_filter, history, monitoring, room, session, views, where_clause
from fumikiri.opcua.decoding import MAX_OPERATION_BYTES
from fumikiri.opcua.listener import MAX_SESSIONS
from fumikiri.opcua.variants import standard_id, variant

_LIMITS = {
    "MaxArrayLength": session.MAX_OPERATIONS,
    "MaxStringLength": MAX_OPERATION_BYTES,
    "MaxByteStringLength": MAX_OPERATION_BYTES,
    "MaxSessions": MAX_SESSIONS,
    "MaxSubscriptions": room.SUBSCRIPTIONS.in_all,
    "MaxSubscriptionsPerSession": room.SUBSCRIPTIONS.per_session,
    "MaxMonitoredItems": room.ITEMS.in_all,
    "MaxMonitoredItemsPerSubscription": room.ITEMS.per_session,
    "MaxMonitoredItemsQueueSize": monitoring.MAX_QUEUED_EVENTS,
    "MaxSelectClauseParameters": event_filter.MAX_SELECT_CLAUSES,
    "MaxWhereClauseParameters": where_clause.MAX_OPERANDS,
}
_OPERATION_LIMITS = {
    "MaxNodesPerRead": session.MAX_OPERATIONS,
    "MaxNodesPerBrowse": session.MAX_OPERATIONS,
    "MaxNodesPerRegisterNodes": session.MAX_OPERATIONS,
    "MaxNodesPerTranslateBrowsePathsToNodeIds": session.MAX_OPERATIONS,
    "MaxMonitoredItemsPerCall": session.MAX_OPERATIONS,
    "MaxNodesPerWrite": session.MAX_WRITES,
    "MaxNodesPerMethodCall": session.MAX_CALLS,
    "MaxNodesPerHistoryReadData": session.MAX_HISTORY_NODES,
    "MaxNodesPerHistoryReadEvents": session.MAX_HISTORY_NODES,
}
_HISTORY_CHANGES = (
    *("InsertData", "ReplaceData", "UpdateData", "DeleteRaw", "DeleteAtTime"),
    *("InsertEvent", "ReplaceEvent", "UpdateEvent", "DeleteEvent", "InsertAnnotation"),
)
_YES, _NO = variant(True, "Boolean"), variant(False, "Boolean")

_CAPABILITIES = {
    **{name: variant(limit, "UInt32") for name, limit in _LIMITS.items()},
    **{f"OperationLimits_{name}": variant(n, "UInt32") for name, n in _OPERATION_LIMITS.items()},
    "MinSupportedSampleRate": variant(0.0, "Double"),
    "MaxBrowseContinuationPoints": variant(views.MAX_CONTINUATION_POINTS, "UInt16"),
    # 0 is "no limit": history's points take no room, and there are no queries.
    "MaxHistoryContinuationPoints": variant(0, "UInt16"),
    "MaxQueryContinuationPoints": variant(0, "UInt16"),
    "LocaleIdArray": variant(["en"], "String"),
    # No profile is claimed, since none has been certified.
    "ServerProfileArray": variant([], "String"),
    "ConformanceUnits": variant([], "QualifiedName"),
    "SoftwareCertificates": variant([], "ExtensionObject"),
}
_HISTORY = {
    **{f"{change}Capability": _NO for change in _HISTORY_CHANGES},
    "AccessHistoryDataCapability": _YES,
    "AccessHistoryEventsCapability": _YES,
    "ServerTimestampSupported": _YES,
    "MaxReturnDataValues": variant(history.MAX_PAGE, "UInt32"),
    "MaxReturnEventValues": variant(history.MAX_PAGE, "UInt32"),
}
_SERVER = {
    "Auditing": _NO,
    "ServerDiagnostics_EnabledFlag": _NO,
    "ServerRedundancy_RedundancySupport": variant(ua.RedundancySupport.None_, "Int32"),
    "ServerStatus_SecondsTillShutdown": variant(0, "UInt32"),
    "ServerStatus_ShutdownReason": variant(ua.LocalizedText(""), "LocalizedText"),
}


def capabilities() -> Iterator[tuple[ua.NodeId, ua.Variant]]:
    """Each node that asyncua leaves null or wrong, with its value."""
    groups = {
        "Server_ServerCapabilities": _CAPABILITIES,
        "HistoryServerCapabilities": _HISTORY,
        "DefaultHAConfiguration": {"Stepped": _YES, "ServerTimestampSupported": _YES},
        "Server": _SERVER,
    }
    for parent, contents in groups.items():
        for name, content in contents.items():
            yield standard_id(getattr(ObjectIds, f"{parent}_{name}")), content
