"""The operations whose meaning in a PLC differs from Python's. Generated Python calls these."""

import math
from collections.abc import Callable

from fumikiri.program.model import Operator


def divide(dividend: int, divisor: int) -> int:
    """Truncates toward zero; by zero, gives 0."""
    if divisor == 0:
        return 0
    quotient = abs(dividend) // abs(divisor)
    return quotient if (dividend < 0) == (divisor < 0) else -quotient


def remainder(dividend: int, divisor: int) -> int:
    """Takes the sign of the dividend; by zero, gives 0."""
    return dividend - divisor * divide(dividend, divisor) if divisor else 0


def divide_real(dividend: float, divisor: float) -> float:
    """By zero, gives 0."""
    return dividend / divisor if divisor else 0.0


def shift_left(value: int, count: int, bits: int) -> int:
    """Not yet wrapped to its width."""
    return value << count if 0 <= count < bits else 0


def shift_right(value: int, count: int, bits: int) -> int:
    """Fills with zeros, whatever the sign."""
    return (value % (1 << bits)) >> count if 0 <= count < bits else 0


def nearest_integer(value: float, least: int, most: int) -> int:
    """Ties go to the even one. Stops at the ends of the range; NaN gives 0."""
    if math.isnan(value):
        return 0
    return least if value <= least else most if value >= most else round(value)


def find(text: str, part: str) -> int:
    """Where a part first stands, counted from 1. It is 0 if there is none, or the part is empty."""
    return text.find(part) + 1 if part else 0


def power(base: float, exponent: float) -> float:
    """As C's `pow`: too large a result is infinite, and one that is no real number is NaN."""
    try:
        return _plain(math.pow(base, exponent))
    except (ValueError, OverflowError):
        if base < 0 and exponent % 1:
            return math.nan
        return math.copysign(math.inf, base) if exponent % 2 == 1 else math.inf


def _as_in_c(function: Callable[..., float], at_zero: float = math.nan) -> Callable[..., float]:
    """Python raises where C gives NaN or an infinity."""

    def total(*values: float) -> float:
        try:
            return _plain(function(*values))
        except OverflowError:
            return math.inf
        except ValueError:
            return math.nan if values[0] else at_zero

    return total


def _plain(value: float) -> float:
    """There are many NaNs. Both engines give the same one."""
    return math.nan if math.isnan(value) else value


REAL_FUNCTIONS: dict[str, Callable[..., float]] = {
    "pow": power,
    "log": _as_in_c(math.log, -math.inf),
    "log10": _as_in_c(math.log10, -math.inf),
    "trunc": _as_in_c(lambda value: math.modf(value)[1]),
    **{
        name: _as_in_c(getattr(math, name))
        for name in ("sqrt", "exp", "sin", "cos", "tan", "asin", "acos", "atan", "atan2")
    },
}
"""Each function of LREALs, by its name in C."""

C_NAMES = {Operator.POWER: "pow", Operator.LN: "log", Operator.LOG: "log10"} | {
    Operator(name.upper()): name for name in REAL_FUNCTIONS if not name.startswith(("pow", "log"))
}
