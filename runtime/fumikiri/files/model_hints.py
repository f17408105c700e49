"""What pydantic finds wrong with a value, put in words that name the limit and the fix."""

from __future__ import annotations

from collections.abc import Sized
from typing import TYPE_CHECKING

from fumikiri.files.diagnostics import did_you_mean

if TYPE_CHECKING:
    from pydantic_core import ErrorDetails

SHAPES = {
    **dict.fromkeys(("list_type", "tuple_type", "set_type", "frozen_set_type"), "a list"),
    **dict.fromkeys(("dict_type", "model_type", "model_attributes_type"), "keys and values"),
    **dict.fromkeys(("int_parsing", "int_type", "int_from_float"), "a whole number"),
    **dict.fromkeys(("float_parsing", "float_type", "finite_number"), "a number"),
    **dict.fromkeys(("bool_parsing", "bool_type"), "true or false"),
    **dict.fromkeys(("string_type", "path_type"), "a single value"),
}
"""The errors of a value that has the wrong form, with the form that was wanted."""

_BOUNDS = {
    "greater_than": "greater than",
    "greater_than_equal": "greater than or equal to",
    "less_than": "less than",
    "less_than_equal": "less than or equal to",
    "multiple_of": "a multiple of",
}
_IN_MESSAGES = {
    **dict.fromkeys(("json_invalid", "json_type"), "this is not JSON, or is nested too deeply"),
    "recursion_loop": "this is nested too deeply",
    "missing": "Field required",
    "extra_forbidden": "there is no such key",
    "string_type": "expected text in quotes here",
}
_LONGEST_SHOWN = 80


def explain_bad_value(detail: ErrorDetails) -> tuple[str, str]:
    """A message and a hint. A validator's own error gives its hint after a `; `."""
    kind, given, context = detail["type"], detail["input"], detail.get("ctx", {})
    shown = str(given)[:_LONGEST_SHOWN] + "..." * (len(str(given)) > _LONGEST_SHOWN)
    if kind in SHAPES:
        return f"expected {SHAPES[kind]} here" + f", not '{shown}'" * isinstance(given, str), ""
    if kind in ("literal_error", "enum"):
        expected = str(context["expected"])
        if not isinstance(given, str):
            return f"expected one of {expected} here", ""
        return f"'{shown}' is not one of {expected}", did_you_mean(given, expected.split("'")[1::2])
    if kind in _BOUNDS:
        [bound] = context.values()
        return f"this must be {_BOUNDS[kind]} {str(bound).removesuffix('.0')}", ""
    if kind.removeprefix("string_") in ("too_long", "too_short"):
        return _explain_length(detail), ""
    if kind == "int_parsing_size":
        return "this number has too many digits", ""
    if kind in ("value_error", "assertion_error"):
        message, _, hint = str(context["error"]).partition("; ")
        return message, hint
    return f"'{shown}' does not have the form that {_subject(detail)} needs", ""


def explain_bad_message(detail: ErrorDetails) -> str:
    """One sentence on what is wrong in JSON that a page or a device has sent."""
    kind, context = detail["type"], detail.get("ctx", {})
    if kind == "union_tag_invalid":
        return f"{context['discriminator']} must be one of {context['expected_tags']}"
    if kind == "union_tag_not_found":
        return f"{context['discriminator']} is missing"
    return _IN_MESSAGES.get(kind) or "; ".join(filter(None, explain_bad_value(detail)))


def is_only_a_consequence(detail: ErrorDetails) -> bool:
    """Whether a list counts as too short only because some of its items were refused."""
    return detail["type"] == "too_short" and _length(detail) >= detail["ctx"]["min_length"]


def _explain_length(detail: ErrorDetails) -> str:
    is_text, length = detail["type"].startswith("string_"), _length(detail)
    one, many = ("character", "characters") if is_text else ("entry", "entries")
    has = f"{_subject(detail)} has {length:,} {one if length == 1 else many}"
    if (most := detail["ctx"].get("max_length")) is not None:
        return f"{has}, more than the limit of {most:,}"
    least = detail["ctx"]["min_length"]
    return f"{has}, but needs at least {least}" if least > 1 else f"{_subject(detail)} is empty"


def _length(detail: ErrorDetails) -> int:
    return len(detail["input"]) if isinstance(detail["input"], Sized) else 0


def _subject(detail: ErrorDetails) -> str:
    """The key that holds the value. A location also names the branches of unions."""
    steps = [s for s in detail["loc"] if isinstance(s, int) or (s.isidentifier() and s != "str")]
    return f"'{steps[-1]}'" if steps and isinstance(steps[-1], str) else "this"
