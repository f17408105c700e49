"""Why a network cannot be written as rungs."""

from fumikiri.plcopen.codes import PlcOpenCode
from fumikiri.plcopen.reading.diagram import Node


class UntranslatableError(Exception):
    """One element has no equivalent, and takes its network with it."""

    def __init__(
        self, node: Node, cause: str, code: PlcOpenCode = PlcOpenCode.NO_EQUIVALENT
    ) -> None:
        super().__init__(f"{node} {cause}")
        self.node, self.code = node, code


class TooLargeError(UntranslatableError):
    """Writing shared parts out again has made too much of them."""
