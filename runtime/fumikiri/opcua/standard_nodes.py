"""The standard's own nodes, each unpacked when it is first asked for.

There are six thousand, and clients read a few dozen. Building them all takes a third of the
supervisor's memory, and a second or more in which a restarted crossing hears no neighbour. So they
are built once, and kept packed in the cache.
"""

import gc
import pickle
import subprocess
import sys
import zlib
from collections.abc import Iterator, MutableMapping
from importlib.metadata import version
from typing import cast

from asyncua import ua
from asyncua.server.address_space import AddressSpace, NodeData, NodeManagementService
from asyncua.ua.object_ids import ObjectIds

from fumikiri.engine.code_cache import cached

_BUILD_LIMIT_S = 300


class LazyNodes(MutableMapping[ua.NodeId, NodeData]):
    """Stands in for the dictionary of an address space. It blocks while it is made."""

    def __init__(self) -> None:
        recipe = f"standard nodes 1, asyncua {version('asyncua')}, Python {sys.version}"
        self._packed: dict[object, bytes]
        self._sample, self._packed = pickle.loads(cached(recipe, _build_aside))
        self._nodes: dict[ua.NodeId, NodeData] = {}

    def __getitem__(self, node: ua.NodeId) -> NodeData:
        if node not in self._nodes and self._is_packed(node):
            packed = self._packed.pop(node.Identifier)
            unpacked = zlib.decompressobj(zdict=self._sample).decompress(packed)
            self._nodes[node] = pickle.loads(unpacked)
        return self._nodes[node]

    def __setitem__(self, node: ua.NodeId, data: NodeData) -> None:
        self.get(node)
        self._nodes[node] = data

    def __delitem__(self, node: ua.NodeId) -> None:
        self.get(node)
        del self._nodes[node]

    def __iter__(self) -> Iterator[ua.NodeId]:
        packed = (ua.NodeId(cast(ua.Int32, number)) for number in self._packed)
        return iter([*self._nodes, *packed])

    def __len__(self) -> int:
        return len(self._nodes) + len(self._packed)

    def _is_packed(self, node: ua.NodeId) -> bool:
        return node.NamespaceIndex == 0 and node.Identifier in self._packed


def _build_aside() -> bytes:
    """In a process of its own if one can be had, because Python gives little memory back."""
    command = [sys.executable, "-P", "-m", __name__]
    try:
        done = subprocess.run(command, capture_output=True, check=True, timeout=_BUILD_LIMIT_S)
    except (OSError, subprocess.SubprocessError):
        return _build()
    return done.stdout


def _build() -> bytes:
    from asyncua.server.standard_address_space.standard_address_space import fill_address_space

    space = AddressSpace()
    fill_address_space(NodeManagementService(space))
    # Nodes are much alike, so each is packed as its difference from one of them.
    sample = pickle.dumps(space[ua.NodeId(ua.Int32(ObjectIds.Server_ServerStatus))])
    packed = {}
    for node in list(space.keys()):
        packer = zlib.compressobj(1, zdict=sample)
        packed[node.Identifier] = packer.compress(pickle.dumps(space[node])) + packer.flush()
    return pickle.dumps((sample, packed))


if __name__ == "__main__":
    gc.disable()  # Nothing that is built here becomes garbage.
    sys.stdout.buffer.write(_build())
