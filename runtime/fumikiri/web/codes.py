"""The codes of problems in what the HMI is given. docs/reference/problems/web.md explains each."""

from enum import StrEnum


class WebCode(StrEnum):
    """A problem that stops the HMI from starting."""

    NO_CONTROLLERS = "W001"
    SAME_NAME = "W002"
    TOO_MANY = "W003"
    BAD_SCHEDULE = "W004"
