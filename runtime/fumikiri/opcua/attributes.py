"""Reading nodes' attributes, as one session's user sees them."""

from collections.abc import Callable
from datetime import UTC, datetime

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.server.address_space import AttributeValue, NodeData
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.status_codes import StatusCodes

from fumikiri.opcua.access import Caller
from fumikiri.opcua.encoding import NULL_VARIANT, data_value, timestamp
from fumikiri.opcua.feed import Sample
from fumikiri.opcua.index_range import parse_range
from fumikiri.opcua.nodes import WRITE
from fumikiri.opcua.reply import Reply
from fumikiri.opcua.space import Space, content_of
from fumikiri.opcua.users import Role
from fumikiri.opcua.variants import variant

_ATTRIBUTES = {attribute.value: attribute for attribute in Attribute}
_BINARY = "Default Binary"


class Attributes:
    """The two attributes that say what a user may do are made true for this one."""

    def __init__(
        self,
        space: Space,
        caller: Callable[[], Caller],
        may_call: Callable[[Caller, ua.NodeId], bool],
    ) -> None:
        self._space = space
        self._caller = caller
        self._may_call = may_call

    async def read(self, params: ua.ReadParameters, reply: Reply) -> None:
        """Read. Every value is the present one, so any MaxAge is met."""
        if not params.MaxAge >= 0:
            raise ServiceError(StatusCodes.BadMaxAgeInvalid)
        now = timestamp(datetime.now(UTC))

        async def read_one(wanted: ua.ReadValueId) -> bytes:
            try:
                sample = Sample(self.find(wanted)[1].value)
                content, code = sample.part(parse_range(wanted.IndexRange))
            except ServiceError as error:
                return data_value(NULL_VARIANT, error.code)
            source_time = sample.source_time if wanted.AttributeId == Attribute.Value else b""
            return data_value(content, code, source_time, now, params.TimestampsToReturn)

        await reply.add_results(params.NodesToRead, read_one)

    def find(self, wanted: ua.ReadValueId) -> tuple[NodeData, AttributeValue]:
        """A node and the attribute that a client names; raises `ServiceError`."""
        data = self._space.find(wanted.NodeId)
        if data is None:
            raise ServiceError(StatusCodes.BadNodeIdUnknown)
        key = _ATTRIBUTES.get(wanted.AttributeId)
        attribute = data.attributes.get(key) if key else None
        if attribute is None or attribute.value is None:
            raise ServiceError(StatusCodes.BadAttributeIdInvalid)
        if wanted.DataEncoding.Name and wanted.DataEncoding.Name != _BINARY:
            content = attribute.value.Value
            if content is not None and content.VariantType == ua.VariantType.ExtensionObject:
                raise ServiceError(StatusCodes.BadDataEncodingUnsupported)
            raise ServiceError(StatusCodes.BadDataEncodingInvalid)
        own = self._for_this_user(data, key)
        return data, attribute if own is None else AttributeValue(ua.DataValue(own))

    def _for_this_user(self, data: NodeData, key: Attribute | None) -> ua.Variant | None:
        if key == Attribute.UserExecutable:
            return variant(self._may_call(self._caller(), data.nodeid), "Boolean")
        if key == Attribute.UserAccessLevel and not self._caller().role.includes(Role.OPERATOR):
            level = content_of(data, key)
            return variant(level & ~WRITE, "Byte") if isinstance(level, int) else None
        return None
