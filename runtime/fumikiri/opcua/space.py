"""Questions about the address space that several services ask."""

from asyncua import ua
from asyncua.server.address_space import AddressSpace, NodeData
from asyncua.ua.attribute_ids import AttributeIds as Attribute
from asyncua.ua.object_ids import ObjectIds

from fumikiri.opcua.variants import standard_id

_HAS_SUBTYPE = standard_id(ObjectIds.HasSubtype)


class Space:
    """Finds nodes, and knows which type derives from which."""

    def __init__(self, nodes: AddressSpace) -> None:
        self._nodes = nodes
        self._lineages: dict[ua.NodeId, frozenset[ua.NodeId]] = {}

    def find(self, node: ua.NodeId) -> NodeData | None:
        """A node, unless it is unknown, or removed and only kept for its subscribers."""
        data = self._nodes.get(node)
        return data if data and content_of(data, Attribute.NodeId) is not None else None

    def is_a(self, node: ua.NodeId, standard_type: int) -> bool:
        """Whether a node is that type of the standard's, or derives from it."""
        return standard_id(standard_type) in self.lineage(node)

    def lineage(self, node: ua.NodeId) -> frozenset[ua.NodeId]:
        """One of the standard's types and all that it derives from. Any other node has none."""
        if known := self._lineages.get(node):
            return known
        data = None if node.NamespaceIndex else self.find(node)
        if data is None:
            return frozenset()
        supertypes = (
            self.lineage(reference.NodeId)
            for reference in data.references
            if not reference.IsForward and reference.ReferenceTypeId == _HAS_SUBTYPE
        )
        self._lineages[node] = frozenset({node}).union(*supertypes)
        return self._lineages[node]


def content_of(data: NodeData, attribute: Attribute) -> object:
    """What an attribute holds, or None."""
    held = data.attributes.get(attribute)
    return held.value.Value.Value if held and held.value and held.value.Value else None
