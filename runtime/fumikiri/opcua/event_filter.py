"""A client's EventFilter, checked once so that using it cannot fail."""

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.ua_binary import extensionobject_to_binary, variant_to_binary

from fumikiri.opcua.change_filter import is_absent
from fumikiri.opcua.encoding import NULL_OBJECT, NULL_VARIANT, array
from fumikiri.opcua.event_field import EventField
from fumikiri.opcua.events import Notification
from fumikiri.opcua.pacing import Pace
from fumikiri.opcua.space import Space
from fumikiri.opcua.variants import standard_id, status, variant
from fumikiri.opcua.where_clause import WhereClause

MAX_SELECT_CLAUSES = 500


class FilterRefusedError(ServiceError):
    """`remarks` is an encoded EventFilterResult, which says what is wrong with each part."""

    def __init__(self, code: int, remarks: bytes) -> None:
        super().__init__(code)
        self.remarks = remarks


class EventFilter:
    """A select clause that is wrong gives a null field. A where clause that is wrong is refused."""

    def __init__(self, given: object, space: Space) -> None:
        """Raises `ServiceError`."""
        if not isinstance(given, ua.EventFilter):
            if is_absent(given):
                raise ServiceError(StatusCodes.BadMonitoredItemFilterInvalid)
            raise ServiceError(StatusCodes.BadFilterNotAllowed)
        if not 0 < len(given.SelectClauses) <= MAX_SELECT_CLAUSES:
            raise ServiceError(StatusCodes.BadEventFilterInvalid)
        self._space = space
        self._where = WhereClause(given.WhereClause, space)
        checked = [_checked(clause, space) for clause in given.SelectClauses]
        self._fields = [field for field, _ in checked]
        self.remarks = NULL_OBJECT
        if self._where.faults or not all(self._fields):
            result = ua.EventFilterResult(
                SelectClauseResults=[status(code) for _, code in checked],
                WhereClauseResult=self._where.result(),
            )
            self.remarks = extensionobject_to_binary(result)
        if self._where.faults or not any(self._fields):
            raise FilterRefusedError(StatusCodes.BadEventFilterInvalid, self.remarks)

    @property
    def passes_all(self) -> bool:
        """Whether it has no where clause."""
        return self._where.is_empty

    async def passes(self, event: Notification, pace: Pace) -> bool:
        """Whether the where clause lets an event through."""
        return await self._where.holds(event, self._types_of(event), pace)

    def select(self, event: Notification) -> bytes:
        """The fields that the client asked for, in its order, encoded."""
        types = self._types_of(event)
        return array([f.encoded(event, types) if f else NULL_VARIANT for f in self._fields])

    def too_large(self) -> bytes:
        """What stands for the fields of an event that cannot be sent."""
        field = variant(status(StatusCodes.BadEncodingLimitsExceeded), "StatusCode")
        return array([variant_to_binary(field)] * len(self._fields))

    def _types_of(self, event: Notification) -> frozenset[ua.NodeId]:
        return self._space.lineage(standard_id(event.type))


def _checked(clause: ua.SimpleAttributeOperand, space: Space) -> tuple[EventField | None, int]:
    try:
        return EventField.named(clause, space), StatusCodes.Good
    except ServiceError as error:
        return None, error.code
