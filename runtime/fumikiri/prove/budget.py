"""Counts the work of making a circuit, and gives up before it takes long."""

from fumikiri.files.diagnostics import Position
from fumikiri.prove import limits
from fumikiri.prove.limits import UnmodelledError


class Budget:
    """`loops` are those being unrolled, the outermost first.

    Plain ladder makes a circuit no larger than itself, so its terms need no limit.
    """

    def __init__(self, *, limits_terms: bool) -> None:
        self.loops: list[Position] = []
        self._limits_terms = limits_terms
        self._operations = self._terms = self._choices = self._passes = 0

    def operation(self, makes_term: bool = False) -> None:
        """One step, or one operation."""
        self._operations += 1
        self._terms += makes_term
        if self._limits_terms:
            if self._terms > limits.MAX_TERMS:
                raise self._refusal(f"the model has over {limits.MAX_TERMS:,} terms")
            if self._operations > limits.MAX_OPERATIONS:
                raise self._refusal(f"a scan takes over {limits.MAX_OPERATIONS:,} operations")

    def choices(self, count: int) -> None:
        """An index could mean any of that many items."""
        self._choices += count - 1
        if self._choices > limits.MAX_ARRAY_CHOICES:
            most = limits.MAX_ARRAY_CHOICES
            raise self._refusal(f"variable indexes reach over {most:,} array items")

    def loop_pass(self) -> None:
        """One pass of a loop."""
        self._passes += 1
        if self._passes > limits.MAX_PASSES:
            raise self._refusal(f"a scan can make over {limits.MAX_PASSES:,} loop passes")

    def _refusal(self, cause: str) -> UnmodelledError:
        where = f", in the loop at {self.loops[0]}" if self.loops else ""
        return UnmodelledError(cause + where)
