"""Problems that any kind of file can have. docs/reference/problems/files.md explains each."""

from enum import StrEnum


class FileCode(StrEnum):
    """The code of a problem in reading or writing a file."""

    UNREADABLE = "F001"
    TOO_LARGE = "F002"
    ENCODING = "F003"
    SYNTAX = "F004"
    DUPLICATE_KEY = "F005"
    EMPTY = "F006"
    UNKNOWN_KEY = "F007"
    MISSING_KEY = "F008"
    BAD_VALUE = "F009"
    MISSING_COLUMN = "F010"
    BAD_ROW = "F011"
    UNWRITABLE = "F012"
    UNKNOWN_KIND = "F013"
