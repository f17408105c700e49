"""Codes for problems with a recording. docs/reference/problems/record.md explains each."""

from enum import StrEnum


class RecordCode(StrEnum):
    """Why a recording cannot be used."""

    NO_RECORDING = "D001"
    NOT_A_RECORDING = "D002"
    OTHER_VERSION = "D003"
    DAMAGED = "D004"
    NOTHING_TO_COMPARE = "D005"
    NO_SHADOW = "D006"
