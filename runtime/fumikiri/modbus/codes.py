"""Codes for problems with I/O maps and modules, explained in docs/reference/problems/modbus.md."""

from enum import StrEnum


class ModbusCode(StrEnum):
    """One code for each kind of problem."""

    UNKNOWN_MODULE = "M001"
    UNKNOWN_MODEL = "M002"
    UNKNOWN_CHANNEL = "M003"
    BAD_ADDRESS = "M004"
    BAD_OPTION = "M005"
    NOT_WRITABLE = "M006"
    OVERLAP = "M007"
    NAMED_TWICE = "M008"
    MODULE_CLASH = "M009"
    LOOKS_ONE_BASED = "M010"
    UNUSED_MODULE = "M011"
    UNKNOWN_VARIABLE = "M012"
    WRONG_DIRECTION = "M013"
    TYPE_MISMATCH = "M014"
    NARROW_FORMAT = "M015"
    UNMAPPED = "M016"
    BAD_WATCHDOG = "M020"
    CANNOT_DROP = "M021"
    SAFE_IS_ENERGISED = "M022"
    STARVED = "M023"
    OLD_INPUTS = "M024"
    SLOW_TO_STOP = "M025"
    OUTDATED_PROFILE = "M026"
    OWNED = "M030"
    CANNOT_LISTEN = "M031"
