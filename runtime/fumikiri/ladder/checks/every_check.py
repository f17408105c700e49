"""Runs each check on a unit."""

from fumikiri.ladder.checks import (
    called_twice,
    double_coil,
    power_ignored,
    power_pin,
    read_only,
)
from fumikiri.ladder.reading.source import Source
from fumikiri.program.checks import (
    expanded_size,
    never_called,
    never_read,
    never_written,
    pure_property,
)
from fumikiri.program.model import Unit
from fumikiri.program.names import fold
from fumikiri.program.sizes import Sizes


def check_unit(unit: Unit, source: Source, sizes: Sizes) -> None:
    """Note what the checks find. The unit lacks whatever was refused while it was read."""
    problems, scope = source.problems, source.scope
    for rule in (read_only, double_coil, called_twice, power_pin, power_ignored, pure_property):
        rule.check(unit, problems)
    expanded_size.check(unit, sizes, problems)
    suspects = [each for each in unit.variables if fold(each.name) not in scope.maybe_used]
    for rule in (never_written, never_read, never_called):
        rule.check(unit, suspects, problems)
