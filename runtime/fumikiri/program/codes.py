"""The problems that a program can have. docs/reference/problems/ladder.md explains each."""

from enum import StrEnum


class Code(StrEnum):
    """L0xx are errors and L1xx are warnings."""

    WRONG_SHAPE = "L001"
    UNKNOWN_KEY = "L002"
    MISSING_KEY = "L003"
    REPEATED_KEY = "L004"
    BAD_NAME = "L005"
    DUPLICATE_NAME = "L006"
    UNKNOWN_TYPE = "L007"
    BAD_DECLARATION = "L008"
    BAD_INITIAL_VALUE = "L009"
    BAD_SYNTAX = "L010"
    BAD_LITERAL = "L011"
    UNKNOWN_NAME = "L012"
    UNKNOWN_MEMBER = "L013"
    UNKNOWN_PIN = "L014"
    UNKNOWN_FUNCTION = "L015"
    WRONG_ARGUMENT_COUNT = "L016"
    AMBIGUOUS_NAME = "L017"
    TYPE_MISMATCH = "L020"
    OUT_OF_RANGE = "L021"
    NOT_CONSTANT = "L022"
    READ_ONLY = "L030"
    DOUBLE_COIL = "L031"
    CALLED_TWICE = "L032"
    POWER_PIN_SET = "L033"
    IDLE_RUNG = "L034"
    MISPLACED_ELEMENT = "L035"
    REPEATED_LABEL = "L036"
    USE_CYCLE = "L040"
    BAD_USE = "L041"
    RECURSIVE_TYPE = "L042"
    NOTHING_TO_RUN = "L043"
    PAST_LIMIT = "L050"
    NOT_SUPPORTED = "L060"

    OUTPUT_NEVER_WRITTEN = "L101"
    NEVER_READ = "L102"
    NEVER_CALLED = "L103"
    DIVIDES_BY_ZERO = "L104"
    POWER_IGNORED = "L105"
    NARROWED = "L106"
    DOUBTFUL_PRAGMA = "L107"
    PRIORITY_IGNORED = "L108"
    INITIAL_IGNORED = "L109"

    @property
    def is_warning(self) -> bool:
        """Whether a file with this problem can still be used."""
        return self.startswith("L1")
