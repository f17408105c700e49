"""Every reason for which the centre refuses a dispatcher's command.

An OPC UA method gives its refusal as one sentence, and clients count its outputs. So a page gets
the code and the particulars, which it words in its own language, by reading that sentence back.
"""

import re
from enum import Enum
from string import Formatter

from fumikiri.controller.refusal import RefusedError


class Reason(Enum):
    """Its name in small letters is its code. Its value is its sentence."""

    RESTARTING = "the centre is still restarting"
    NO_TRAIN = "there is no train '{train}' on the line or about to enter it"
    NO_LOOP = "there is no loop at '{station}'; the stations with one are: {loops}"
    TOO_LONG = (
        "a train of {length} is too long for the loop of {loop} at '{station}'; "
        "with its clearance it needs {needed}"
    )
    PATH_GRANTED = "its path is already granted over the points at '{station}'"
    FOLLOWED = "{train} is already routed behind it"
    TRACK_HELD = "that track is held for {train}"
    ROUTE_CHANGED = "the route of {train} has changed since it was shown; look at it again"

    BAD_NAME = "a restriction needs a name of up to {most} characters"
    NAME_TAKEN = "there is already a restriction '{name}'; choose another name"
    BAD_PLACES = "a restriction needs two different places on the line"
    BAD_SPEED = "a restriction's speed must be from 1 km/h to 600 km/h"
    ABOVE_LINE_SPEED = "{speed} is above the line speed there, which is {highest}"
    TOO_MANY = "there are already {most} restrictions"
    NO_RESTRICTION = "there is no restriction '{name}'"
    RESTRICTION_CHANGED = "restriction '{name}' has changed since it was shown; look at it again"
    NOT_STORED = "it is done, but a restart may undo it: {cause}"

    @property
    def code(self) -> str:
        """The word by which a page knows it."""
        return self.name.lower()

    def sentence(self, **particulars: object) -> str:
        """The reason in English."""
        return self.value.format(**particulars)

    def error(self, **particulars: object) -> RefusedError:
        """The refusal, to be raised."""
        return RefusedError(self.sentence(**particulars))


def read_refusal(sentence: str) -> tuple[Reason, dict[str, str]] | None:
    """The reason and the particulars that made a sentence, if it is one of the centre's."""
    for reason in Reason:
        pattern = "".join(
            re.escape(text) + (f"(?P<{blank}>.*)" if blank else "")
            for text, blank, _, _ in Formatter().parse(reason.value)
        )
        if found := re.fullmatch(pattern, sentence, re.DOTALL):
            return reason, found.groupdict()
    return None
