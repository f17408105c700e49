"""Problems in ladder tests. docs/reference/problems/testing.md explains each."""

from enum import StrEnum


class TestingCode(StrEnum):
    """The code of a problem in a test file, or of a test's failure."""

    BAD_VARIABLE = "T001"
    BAD_STEP = "T002"
    NAME_TWICE = "T003"
    NOTHING_EXPECTED = "T004"
    FAILED = "T005"
