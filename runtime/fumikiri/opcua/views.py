"""The View service set: browsing in pages, and following paths of names."""

import secrets
from collections.abc import Sequence
from typing import NamedTuple

from asyncua import ua
from asyncua.common.utils import ServiceError
from asyncua.ua.object_ids import ObjectIds
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.ua_binary import nodeid_to_binary, struct_to_binary

from fumikiri.opcua.encoding import array, byte_string, uint32
from fumikiri.opcua.pacing import Pace
from fumikiri.opcua.reply import Reply
from fumikiri.opcua.space import Space

MAX_CONTINUATION_POINTS = 100
_POINT_BYTES = 16
# What a result takes that has no references: its status, a continuation point and a count.
_EMPTY_RESULT_BYTES = 12 + _POINT_BYTES
_WHOLE_PATH = uint32(2**32 - 1)
_FIELDS = {
    "ReferenceTypeId": ua.BrowseResultMask.ReferenceTypeId,
    "IsForward": ua.BrowseResultMask.IsForward,
    "NodeClass": ua.BrowseResultMask.NodeClass,
    "BrowseName": ua.BrowseResultMask.BrowseName,
    "DisplayName": ua.BrowseResultMask.DisplayName,
    "TypeDefinition": ua.BrowseResultMask.TypeDefinition,
}


class _Cursor(NamedTuple):
    """An online change replaces a list from which it removes, so this one stays as it was."""

    wanted: ua.BrowseDescription
    references: Sequence[ua.ReferenceDescription]
    most: int
    position: int = 0


class Views:
    """One session's. It holds that session's continuation points."""

    def __init__(self, space: Space) -> None:
        self._space = space
        self._points: dict[bytes, tuple[_Cursor, object]] = {}

    async def browse(self, params: ua.BrowseParameters, reply: Reply) -> None:
        """Browse."""
        if not params.View.ViewId.is_null():
            raise ServiceError(StatusCodes.BadViewIdUnknown)
        request, reserve = object(), len(params.NodesToBrowse) * _EMPTY_RESULT_BYTES

        async def browse_one(wanted: ua.BrowseDescription) -> bytes:
            data, kind = self._space.find(wanted.NodeId), wanted.ReferenceTypeId
            if data is None:
                return _no_references(StatusCodes.BadNodeIdUnknown)
            if wanted.BrowseDirection == ua.BrowseDirection.Invalid:
                return _no_references(StatusCodes.BadBrowseDirectionInvalid)
            if not kind.is_null() and not self._space.is_a(kind, ObjectIds.References):
                return _no_references(StatusCodes.BadReferenceTypeIdInvalid)
            cursor = _Cursor(wanted, data.references, params.RequestedMaxReferencesPerNode)
            return await self._page(cursor, request, reply.bytes_left - reserve, reply.pace)

        await reply.add_results(params.NodesToBrowse, browse_one)

    async def browse_next(self, params: ua.BrowseNextParameters, reply: Reply) -> None:
        """BrowseNext. A continuation point is good for one use."""
        request, reserve = object(), len(params.ContinuationPoints) * _EMPTY_RESULT_BYTES

        async def continue_one(point: bytes) -> bytes:
            if point not in self._points:
                return _no_references(StatusCodes.BadContinuationPointInvalid)
            cursor, _ = self._points.pop(point)
            if params.ReleaseContinuationPoints:
                return _no_references(StatusCodes.Good)
            return await self._page(cursor, request, reply.bytes_left - reserve, reply.pace)

        await reply.add_results(params.ContinuationPoints, continue_one)

    async def translate(
        self, params: ua.TranslateBrowsePathsToNodeIdsParameters, reply: Reply
    ) -> None:
        """TranslateBrowsePathsToNodeIds."""

        async def translate_one(path: ua.BrowsePath) -> bytes:
            code, targets = await self._follow(path, reply.pace)
            encoded = [nodeid_to_binary(node) + _WHOLE_PATH for node in targets]
            return uint32(code) + array(encoded)

        await reply.add_results(params.BrowsePaths, translate_one)

    async def register(self, params: ua.RegisterNodesParameters, reply: Reply) -> None:
        """RegisterNodes. No id is quicker than a node's own, so each is given back as it is."""
        if not params.NodesToRegister:
            raise ServiceError(StatusCodes.BadNothingToDo)
        reply.add(uint32(len(params.NodesToRegister)))
        async for node in reply.pace.over(params.NodesToRegister):
            reply.add(nodeid_to_binary(node))

    async def unregister(self, params: ua.UnregisterNodesParameters, _: Reply) -> None:
        """UnregisterNodes."""
        if not params.NodesToUnregister:
            raise ServiceError(StatusCodes.BadNothingToDo)

    async def _page(self, cursor: _Cursor, request: object, most_bytes: int, pace: Pace) -> bytes:
        found: list[bytes] = []
        point = None
        async for position in pace.over(range(cursor.position, len(cursor.references))):
            if not self._is_wanted(cursor.references[position], cursor.wanted):
                continue
            encoded = _described(cursor.references[position], cursor.wanted.ResultMask)
            most_bytes -= len(encoded)
            if most_bytes < 0 or 0 < cursor.most == len(found):
                point = self._keep(cursor._replace(position=position), request)
                if point is None:
                    return _no_references(StatusCodes.BadNoContinuationPoints)
                break
            found.append(encoded)
        return uint32(StatusCodes.Good) + byte_string(point) + array(found)

    def _keep(self, cursor: _Cursor, request: object) -> bytes | None:
        """A new continuation point, if need be at the cost of an earlier request's oldest."""
        if len(self._points) >= MAX_CONTINUATION_POINTS:
            oldest = next(iter(self._points))
            if self._points[oldest][1] is request:
                return None
            del self._points[oldest]
        point = secrets.token_bytes(_POINT_BYTES)
        self._points[point] = cursor, request
        return point

    def _is_wanted(self, reference: ua.ReferenceDescription, wanted: ua.BrowseDescription) -> bool:
        is_forward = wanted.BrowseDirection == ua.BrowseDirection.Forward
        return (
            (wanted.BrowseDirection == ua.BrowseDirection.Both or reference.IsForward == is_forward)
            and (not wanted.NodeClassMask or bool(wanted.NodeClassMask & reference.NodeClass))
            and self._is_of_type(reference, wanted.ReferenceTypeId, wanted.IncludeSubtypes)
        )

    def _is_of_type(
        self, reference: ua.ReferenceDescription, kind: ua.NodeId, with_subtypes: bool
    ) -> bool:
        if kind.is_null() or kind == reference.ReferenceTypeId:
            return True
        return with_subtypes and kind in self._space.lineage(reference.ReferenceTypeId)

    async def _follow(self, path: ua.BrowsePath, pace: Pace) -> tuple[int, list[ua.NodeId]]:
        steps = path.RelativePath.Elements
        if self._space.find(path.StartingNode) is None:
            return StatusCodes.BadNodeIdUnknown, []
        if not steps:
            return StatusCodes.BadNothingToDo, []
        if not all(step.TargetName.Name for step in steps):
            return StatusCodes.BadBrowseNameInvalid, []
        nodes = [path.StartingNode]
        for step in steps:
            reached = [
                reference.NodeId
                for data in filter(None, map(self._space.find, nodes))
                async for reference in pace.over(data.references)
                if reference.BrowseName == step.TargetName
                and reference.IsForward != step.IsInverse
                and self._is_of_type(reference, step.ReferenceTypeId, step.IncludeSubtypes)
            ]
            nodes = list(dict.fromkeys(reached))
        return StatusCodes.Good if nodes else StatusCodes.BadNoMatch, nodes


def _no_references(code: int) -> bytes:
    return uint32(code) + byte_string(None) + array([])


def _described(reference: ua.ReferenceDescription, mask: int) -> bytes:
    if ~mask & ua.BrowseResultMask.All:
        fields = {name: getattr(reference, name) for name, bit in _FIELDS.items() if mask & bit}
        reference = ua.ReferenceDescription(
            NodeId=reference.NodeId, **{"IsForward": False, **fields}
        )
    return struct_to_binary(reference)
