"""HistoryRead, of values and of events, answered from the recording."""

from collections.abc import Callable
from itertools import islice

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes

from fumikiri.controller.refusal import RefusedError
from fumikiri.opcua.contract import EventStore, Variable
from fumikiri.opcua.encoding import NULL_OBJECT, array, byte_string, extension_object, uint32
from fumikiri.opcua.event_filter import EventFilter
from fumikiri.opcua.history_pages import Period, Place, within_reach
from fumikiri.opcua.index_range import parse_range
from fumikiri.opcua.nodes import Nodes
from fumikiri.opcua.past_events import SeverityOf, as_notifications
from fumikiri.opcua.past_values import PastValues
from fumikiri.opcua.reply import Reply
from fumikiri.opcua.space import Space
from fumikiri.opcua.variants import standard_id

MAX_PAGE = 5000
MAX_TIMES = 100
_RESULT_BYTES = 64
_VALUE_BYTES = 30


class History:
    """Holds no state between requests, so an abandoned read costs nothing."""

    def __init__(
        self,
        space: Space,
        nodes: Nodes,
        store: EventStore,
        variable_at: Callable[[ua.NodeId], Variable | None],
        severity_of: SeverityOf,
    ) -> None:
        self._space = space
        self._nodes = nodes
        self._store = store
        self._variable_at = variable_at
        self._severity_of = severity_of

    async def read(self, params: ua.HistoryReadParameters, reply: Reply) -> None:
        """One page of each node's history. The nodes share the answer equally."""
        details: object = params.HistoryReadDetails
        is_for_events = isinstance(details, ua.ReadEventDetails)
        if params.TimestampsToReturn == ua.TimestampsToReturn.Neither and not is_for_events:
            raise ServiceError(StatusCodes.BadTimestampsToReturnInvalid)
        share = reply.bytes_left // max(1, len(params.NodesToRead)) - _RESULT_BYTES

        async def read_one(wanted: ua.HistoryReadValueId) -> bytes:
            try:
                if self._space.find(wanted.NodeId) is None:
                    raise ServiceError(StatusCodes.BadNodeIdUnknown)
                place = Place.unpack(wanted.ContinuationPoint) if wanted.ContinuationPoint else None
                if params.ReleaseContinuationPoints:
                    return _no_result(StatusCodes.Good)
                if isinstance(details, ua.ReadEventDetails):
                    return await self._events(details, wanted.NodeId, place, share, reply)
                past = self._past_of(wanted, params.TimestampsToReturn)
                return await _values(past, details, place, share, reply)
            except RefusedError:
                return _no_result(StatusCodes.BadDataUnavailable)
            except ServiceError as error:
                return _no_result(error.code)

        await reply.add_results(params.NodesToRead, read_one)

    def _past_of(self, wanted: ua.HistoryReadValueId, times: ua.TimestampsToReturn) -> PastValues:
        variable = self._variable_at(wanted.NodeId)
        if variable is None:
            raise ServiceError(StatusCodes.BadHistoryOperationUnsupported)
        if parse_range(wanted.IndexRange):
            raise ServiceError(StatusCodes.BadIndexRangeNoData)
        return PastValues(variable, times)

    async def _events(
        self,
        details: ua.ReadEventDetails,
        node: ua.NodeId,
        place: Place | None,
        most_bytes: int,
        reply: Reply,
    ) -> bytes:
        if node not in (self._nodes.id_of(""), standard_id(ObjectIds.Server)):
            raise ServiceError(StatusCodes.BadHistoryOperationUnsupported)
        wanted, period = EventFilter(details.Filter, self._space), Period.of(details)
        place, most = place or Place(period.origin), _page_size(details.NumValuesPerNode)
        searched = most if wanted.passes_all else MAX_PAGE
        events = await period.records(self._store.events, place, searched + 1)
        notifications = islice(
            as_notifications(events, self._nodes, self._severity_of), place.sent + searched
        )
        found: list[bytes] = []
        done = 0
        async for event in reply.pace.over(notifications):
            if done >= place.sent and await wanted.passes(event, reply.pace):
                fields = wanted.select(event)
                most_bytes -= len(fields)
                if found and (most_bytes < 0 or len(found) == most):
                    break
                found.append(fields)
            done += 1
        following = place.after(events[place.sent : done]) if done < len(events) else None
        return _result("HistoryEvent", found, following)


async def _values(
    past: PastValues, details: object, place: Place | None, most_bytes: int, reply: Reply
) -> bytes:
    if isinstance(details, ua.ReadRawModifiedDetails) and not details.IsReadModified:
        room = most_bytes // (_VALUE_BYTES + past.text_bytes)
        most = min(_page_size(details.NumValuesPerNode), max(1, room))
        page = await past.page(Period.of(details), place, most, details.ReturnBounds, reply.pace)
        return _result("HistoryData", *page)
    if not isinstance(details, ua.ReadAtTimeDetails):
        raise ServiceError(StatusCodes.BadHistoryOperationUnsupported)
    times = [time for time in map(within_reach, details.ReqTimes or ()) if time]
    if not times or len(times) < len(details.ReqTimes):
        raise ServiceError(StatusCodes.BadInvalidTimestampArgument)
    if len(times) > MAX_TIMES:
        raise ServiceError(StatusCodes.BadTooManyOperations)
    return _result("HistoryData", [await past.at(time) async for time in reply.pace.over(times)])


def _page_size(asked: int) -> int:
    return min(asked or MAX_PAGE, MAX_PAGE)


def _result(kind: str, records: list[bytes], following: Place | None = None) -> bytes:
    code = StatusCodes.Good if records or following else StatusCodes.GoodNoData
    point = byte_string(following.pack() if following else None)
    return uint32(code) + point + extension_object(kind, array(records))


def _no_result(code: int) -> bytes:
    return uint32(code) + byte_string(None) + NULL_OBJECT
