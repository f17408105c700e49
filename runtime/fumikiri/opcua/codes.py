"""Problems in serving and using OPC UA. docs/reference/problems/opcua.md explains each."""

from enum import StrEnum


class OpcUaCode(StrEnum):
    """A problem with a server's port, users or certificates."""

    CANNOT_LISTEN = "O001"
    DAMAGED_USERS = "O002"
    BAD_USER = "O003"
    BAD_CERTIFICATE = "O004"
    UNKNOWN_CERTIFICATE = "O005"
