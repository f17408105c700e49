"""Finding a controller and its tags from the client's side, a level at a time."""

from collections.abc import Sequence
from dataclasses import dataclass

from asyncua import ua
from asyncua.client.client import Client
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.object_ids import ObjectIdNames, ObjectIds
from asyncua.ua.status_codes import StatusCodes
from asyncua.ua.uaerrors import UaError

from fumikiri.opcua import names
from fumikiri.opcua.variants import node_id, standard_id

_NODES_PER_REQUEST = 1000


@dataclass(frozen=True)
class Tag:
    """One variable. `type` is an OPC UA type's name, or an enum's; only an enum has `members`.

    `numbers` has the number of each member, unless they count from 0.
    """

    name: str
    type: str
    doc: str
    writable: bool
    members: tuple[str, ...] = ()
    numbers: tuple[int, ...] = ()

    def member(self, number: int) -> str | None:
        """The name of the enum's member with that number, if there is one."""
        numbers = self.numbers or range(len(self.members))
        return self.members[numbers.index(number)] if number in numbers else None


async def controller_name(client: Client) -> str:
    """The name of the controller that a server shows."""
    for child in await _children(client, [standard_id(ObjectIds.ObjectsFolder)]):
        if child.NodeId.NamespaceIndex == names.NAMESPACE_INDEX:
            if names.NAMESPACE in await client.get_namespace_array():
                return str(child.NodeId.Identifier)
            break
    raise UaError("this OPC UA server is not a Fumikiri controller")


async def find_tags(client: Client, controller: str, under: str = "") -> list[Tag]:
    """Every variable of the program and of `_System`, or of one folder, outer ones first."""
    variables: list[ua.NodeId] = []
    level = [node_id(controller, under)]
    while level:
        children = await _children(client, level)
        variables += [c.NodeId for c in children if c.NodeClass == ua.NodeClass.Variable]
        folders = (c.NodeId for c in children if c.NodeClass == ua.NodeClass.Object)
        level = [node for node in folders if node != node_id(controller, names.ALARMS)]

    types = await _read(client, variables, Attribute.DataType)
    docs = await _read(client, variables, Attribute.Description)
    levels = await _read(client, variables, Attribute.AccessLevel)
    enums = [t for t in set(types) if isinstance(t, ua.NodeId) and t.NamespaceIndex]
    definitions = await _read(client, enums, Attribute.DataTypeDefinition)
    members = {
        enum: {int(member.Value): str(member.Name) for member in definition.Fields}
        for enum, definition in zip(enums, definitions, strict=True)
        if isinstance(definition, ua.EnumDefinition)
    }
    return [
        Tag(
            name=str(node.Identifier).removeprefix(f"{controller}."),
            type=_type_name(data_type),
            doc=doc.Text or "",
            writable=bool(access & ua.AccessLevel.CurrentWrite.mask),
            members=tuple(members.get(data_type, {}).values()),
            numbers=_unless_counting(tuple(members.get(data_type, {}))),
        )
        for node, data_type, doc, access in zip(variables, types, docs, levels, strict=True)
        # An online change may have taken a node away since it was browsed.
        if isinstance(data_type, ua.NodeId)
        and isinstance(doc, ua.LocalizedText)
        and isinstance(access, int)
    ]


def _unless_counting(numbers: tuple[int, ...]) -> tuple[int, ...]:
    return () if numbers == tuple(range(len(numbers))) else numbers


def _type_name(data_type: ua.NodeId) -> str:
    if isinstance(data_type.Identifier, int):
        return ObjectIdNames[data_type.Identifier]
    return names.split_path(str(data_type.Identifier))[1]


async def _children(client: Client, parents: Sequence[ua.NodeId]) -> list[ua.ReferenceDescription]:
    wanted = [
        ua.BrowseDescription(
            NodeId=parent,
            BrowseDirection=ua.BrowseDirection.Forward,
            ReferenceTypeId=standard_id(ObjectIds.HierarchicalReferences),
            IncludeSubtypes=True,
            ResultMask=ua.UInt32(ua.BrowseResultMask.All),
        )
        for parent in parents
    ]
    children = []
    while wanted:
        asked, wanted = wanted[:_NODES_PER_REQUEST], wanted[_NODES_PER_REQUEST:]
        results = await client.uaclient.browse(ua.BrowseParameters(NodesToBrowse=asked))
        for description, result in zip(asked, results, strict=True):
            if result.StatusCode.value == StatusCodes.BadNoContinuationPoints:
                wanted.append(description)  # The answer was full before its turn came.
            else:
                children += await _all_pages(client, result)
    return children


async def _all_pages(client: Client, result: ua.BrowseResult) -> list[ua.ReferenceDescription]:
    references = list(result.References or ())
    while result.ContinuationPoint:
        request = ua.BrowseNextParameters(False, [result.ContinuationPoint])
        (result,) = await client.uaclient.browse_next(request)
        result.StatusCode.check()
        references += result.References or ()
    return references


async def _read(client: Client, nodes: list[ua.NodeId], attribute: Attribute) -> list[object]:
    contents: list[object] = []
    for first in range(0, len(nodes), _NODES_PER_REQUEST):
        part = nodes[first : first + _NODES_PER_REQUEST]
        values = await client.uaclient.read_attributes(part, attribute)
        contents += [value.Value.Value if value.Value else None for value in values]
    return contents
