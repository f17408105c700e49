"""A client's DataChangeFilter: which changes of a value are worth sending."""

from typing import NamedTuple

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.uaprotocol_auto import DataChangeFilter

from fumikiri.opcua.feed import Sample
from fumikiri.opcua.index_range import IndexRange, part_of


class ChangeFilter(NamedTuple):
    """Without a filter, any change of status or value counts."""

    trigger: ua.DataChangeTrigger = ua.DataChangeTrigger.StatusValue
    deadband: float | None = None

    def passes(self, last: Sample, new: Sample, indexes: IndexRange) -> bool:
        """Whether a sample differs enough from the last one that was queued for the client."""
        (was, old_code), (now, new_code) = last.part(indexes), new.part(indexes)
        if old_code != new_code:
            return True
        if self.trigger == ua.DataChangeTrigger.Status:
            return False
        if self.deadband is not None:
            before, after = part_of(last.content, indexes), part_of(new.content, indexes)
            if was == now or before is None or after is None:
                return False
            return _is_beyond(before.Value, after.Value, self.deadband)
        by_time = self.trigger == ua.DataChangeTrigger.StatusValueTimestamp
        return was != now or (by_time and last.source_time != new.source_time)


ANY_CHANGE = ChangeFilter()


def is_absent(given: object) -> bool:
    """Whether a request's place for a filter is empty."""
    return given is None or (isinstance(given, ua.ExtensionObject) and given.TypeId.is_null())


def change_filter(given: object, *, is_value: bool, is_number: bool) -> ChangeFilter:
    """Check a filter against the attribute that it is for; raises `ServiceError`."""
    if is_absent(given):
        return ANY_CHANGE
    if not is_value or isinstance(given, ua.EventFilter):
        raise ServiceError(StatusCodes.BadFilterNotAllowed)
    # `ua.DataChangeFilter` is only a subclass of what asyncua decodes.
    if not isinstance(given, DataChangeFilter):
        raise ServiceError(StatusCodes.BadMonitoredItemFilterUnsupported)
    if given.DeadbandType == ua.DeadbandType.None_:
        return ChangeFilter(given.Trigger)
    if not is_number:
        raise ServiceError(StatusCodes.BadFilterNotAllowed)
    # A percent deadband is a share of the variable's EURange, and no variable here has one.
    if given.DeadbandType != ua.DeadbandType.Absolute or not given.DeadbandValue >= 0:
        raise ServiceError(StatusCodes.BadDeadbandFilterInvalid)
    return ChangeFilter(given.Trigger, given.DeadbandValue)


def _is_beyond(before: object, after: object, deadband: float) -> bool:
    """A NaN is beyond any deadband, as is what an online change has made no number."""
    if isinstance(before, list) and isinstance(after, list) and len(before) == len(after):
        return any(_is_beyond(a, b, deadband) for a, b in zip(before, after, strict=True))
    if isinstance(before, int | float) and isinstance(after, int | float):
        return isinstance(after, bool) or not abs(after - before) <= deadband
    return True
