"""The controller's way of saying no."""

from collections.abc import Iterable, Iterator
from contextlib import contextmanager

CHANGE_REFUSED = "change_refused"
"""The kind of event that records a refusal."""

_LONGEST_ARGUMENT = 100


class RefusedError(Exception):
    """A request was not carried out, and nothing changed. The text tells the operator why."""


class RecordedRefusalError(RefusedError):
    """A refusal that is already on record, in better words than its caller has."""


@contextmanager
def refusing() -> Iterator[None]:
    """Turn the `ValueError` of a bad name or value into a refusal."""
    try:
        yield
    except ValueError as error:
        raise RefusedError(str(error)) from None


def describe_change(name: str, arguments: Iterable[tuple[str, object]]) -> str:
    """A change as the record names it: `Force(Name=Motor, Value=TRUE)`."""
    shown = (f"{titled(key)}={_shown(value)}" for key, value in arguments if _is_plain(value))
    return f"{name}({', '.join(shown)})"


def _is_plain(value: object) -> bool:
    """A document, an array or an id would only hide the rest."""
    return isinstance(value, int | float) or (
        isinstance(value, str) and 0 < len(value) <= _LONGEST_ARGUMENT
    )


def titled(key: str) -> str:
    """A field's name as the record and OPC UA spell it: `DurationMs` for `duration_ms`."""
    return "".join(part[:1].upper() + part[1:] for part in key.split("_"))


def _shown(value: object) -> str:
    return str(value).upper() if isinstance(value, bool) else str(value)
