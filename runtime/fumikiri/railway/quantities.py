"""The quantities of line and scenario files, each kept within what a railway could mean."""

import re
from typing import Annotated

from pydantic import AfterValidator, BeforeValidator, StringConstraints, WithJsonSchema

from fumikiri.files.quantities import parse_number, tidy
from fumikiri.files.units import Metres, MetresPerSecond, MetresPerSecond2, Milliseconds


def within(low: float, high: float, allowed: str) -> AfterValidator:
    """A check that a value lies in a range, which `allowed` gives in a user's units."""

    def check(value: float) -> float:
        if not low <= value <= high:
            raise ValueError(f"this value is out of range; it must be from {allowed}")
        return value

    return AfterValidator(check)


def _printable(name: str) -> str:
    if not name.isprintable():
        raise ValueError("a name must be printable text on one line")
    return name


def _single_spaced(name: str) -> str:
    return " ".join(name.split())


def parse_slope(text: str, *, decimal_comma: bool = False) -> float:
    """`12 ‰`, `-1.2 %` or `12 permille`, as height gained for each metre."""
    written = re.fullmatch(r"(.+?) ?(%|‰|per ?mille?|mm/m|m/m)", tidy(text[:64]))
    if not written:
        raise ValueError(f"'{text[:64]}' is not a gradient; write one like '12 ‰' or '-1.2 %'")
    divisor = {"%": 100, "m/m": 1}.get(written[2], 1000)
    return float(parse_number(written[1], decimal_comma=decimal_comma) / divisor)


Slope = Annotated[
    float,
    BeforeValidator(lambda value: parse_slope(value) if isinstance(value, str) else value),
    within(-0.1, 0.1, "-100 ‰ to 100 ‰"),
    WithJsonSchema({"type": "string", "examples": ["12 ‰", "-1.2 %"]}),
]
Name = Annotated[
    str,
    StringConstraints(strip_whitespace=True, min_length=1, max_length=200),
    AfterValidator(_single_spaced),
    AfterValidator(_printable),
]
Kilometrage = Annotated[Metres, within(-2e7, 2e7, "-20,000 km to 20,000 km")]
Length = Annotated[Metres, within(1, 10_000, "1 m to 10 km")]
Speed = Annotated[MetresPerSecond, within(1 / 3.6, 600 / 3.6, "1 km/h to 600 km/h")]
Acceleration = Annotated[MetresPerSecond2, within(0.01, 10, "0.01 m/s2 to 10 m/s2")]
ShortTime = Annotated[Milliseconds, within(0, 600_000, "0 to 10 min")]
Dwell = Annotated[Milliseconds, within(0, 86_400_000, "0 to 24 h")]


def format_kmh(speed_mps: float) -> str:
    """A speed as a user would write it in a file."""
    return f"{round(speed_mps * 3.6, 1):g} km/h"


def format_metres(distance_m: float) -> str:
    """A distance as a user would write it in a file."""
    return f"{round(distance_m, 2):.10g} m"
