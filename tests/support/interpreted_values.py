"""The operators, conversions and standard blocks of `interpreter`, as the manual has them."""

import math
import operator as op
from fractions import Fraction
from functools import reduce

from fumikiri.engine.text import from_text, to_text
from fumikiri.program.arithmetic import C_NAMES, REAL_FUNCTIONS
from fumikiri.program.datatypes import (
    BOOL,
    DATE,
    DT,
    REAL,
    TOD,
    EnumType,
    Family,
    storage_of,
    to_single,
    zero_of,
)

_DAY_MS = 24 * 3600 * 1000


def _replaced(text, other, count, position):
    if position < 1:
        return other + text
    return text[: position - 1] + other + text[position - 1 + max(count, 0) :]


def _folding(function):
    return lambda *values: reduce(function, values)


_PLAIN = {
    "<": op.lt,
    "<=": op.le,
    ">": op.gt,
    ">=": op.ge,
    "=": op.eq,
    "<>": op.ne,
    "+": op.add,
    "-": op.sub,
    "*": op.mul,
    "NEG": op.neg,
    "ABS": abs,
    "MIN": min,
    "MAX": max,
    "AND": _folding(op.and_),
    "OR": _folding(op.or_),
    "XOR": _folding(op.xor),
    **{operator.value: REAL_FUNCTIONS[name] for operator, name in C_NAMES.items()},
    "LIMIT": lambda least, value, most: min(max(value, least), most),
    "SEL": lambda flag, first, second: second if flag else first,
    "LEN": len,
    "FIND": lambda text, part: text.find(part) + 1 if part else 0,
    "CONCAT": _folding(op.add),
    "LEFT": lambda text, count: text[: max(count, 0)],
    "RIGHT": lambda text, count: text[-count:] if count > 0 else "",
    "MID": lambda text, count, at: text[at - 1 :][:count] if min(count, at) > 0 else "",
    "INSERT": lambda text, other, after: _replaced(text, other, 0, after + 1),
    "DELETE": lambda text, count, at: _replaced(text, "", count, at),
    "REPLACE": _replaced,
}


def fitted(value, scalar):
    """An exact result as its type holds it."""
    scalar = storage_of(scalar)
    if scalar.family is Family.STRING:
        return value[: scalar.length]
    if scalar.family is Family.REAL:
        return to_single(float(value)) if scalar is REAL else float(value)
    if scalar is BOOL:
        return bool(value)
    value = scalar.wrap(value)
    return {TOD: value % _DAY_MS, DATE: scalar.wrap(value - value % _DAY_MS)}.get(scalar, value)


class Arithmetic:
    def __init__(self, fault):
        self.fault = fault

    def operate(self, name, values, result):
        if name in _PLAIN:
            return fitted(_PLAIN[name](*values), result)
        first, last = values[0], values[-1]
        if name == "NOT":
            return not first if result is BOOL else fitted(~first, result)
        if name == "WITHIN":
            if not first <= values[1] <= last:
                self.fault()
            return _PLAIN["LIMIT"](*values)
        if name == "MUX" and 0 <= first < len(values) - 1:
            return values[1 + first]
        if name == "MUX" or (name in ("/", "MOD") and last == 0):
            self.fault()
            return zero_of(result)
        if result.family is Family.REAL:
            return fitted(first / last, result)
        if name in ("/", "MOD"):
            quotient = math.trunc(Fraction(first, last))
            return fitted(quotient if name == "/" else first - quotient * last, result)
        return fitted(
            int(_moved(name, f"{first % 2**result.bits:0{result.bits}b}", last), 2), result
        )

    def convert(self, value, source, target):
        source = storage_of(source)
        if isinstance(target, EnumType):
            return value if value in target.numbers else self.fault() or zero_of(target)
        if target.family is Family.STRING:
            return fitted(value if isinstance(value, str) else to_text(value, source), target)
        if isinstance(value, str):
            return from_text(value, target)
        if isinstance(value, float) and target.family not in (Family.REAL, Family.BOOL):
            clamped = 0 if math.isnan(value) else min(max(value, target.minimum), target.maximum)
            value = round(clamped)
        times = (Family.TIME, Family.DATE)
        if source in (DATE, DT) and target.family not in times:
            value //= 1000
        elif target in (DATE, DT) and source.family not in times:
            value *= 1000
        return fitted(value, target)


def _moved(name, digits, count):
    if name in ("ROL", "ROR"):
        cut = (count if name == "ROL" else -count) % len(digits)
        return digits[cut:] + digits[:cut]
    if not 0 <= count < len(digits):
        return "0"
    return digits + "0" * count if name == "SHL" else digits[: len(digits) - count]


def run_standard_block(block, values, prefix, memory):
    """One call of the instance whose pins' names start with `prefix`."""
    pins = {each.name: values[prefix + each.name] for each in block.variables}
    before, kind = memory.get("pins", {}), block.behaviour
    memory["pins"] = dict(pins)
    rose = {name: value > before.get(name, False) for name, value in pins.items()}
    if kind in ("TON", "TOF", "TP"):
        _time(kind, pins, rose["IN"], memory, values["_System.Now"])
    elif kind.startswith("CT"):
        counted = pins["CV"] + rose.get("CU", 0) - rose.get("CD", 0)
        scalar = block.variables[-1].type
        counted = min(max(counted, scalar.minimum), scalar.maximum)
        pins["CV"] = 0 if pins.get("R") else pins["PV"] if pins.get("LD") else counted
        pins |= {"QU": pins["CV"] >= pins["PV"], "QD": pins["CV"] <= 0}
        pins["Q"] = pins["QU" if kind == "CTU" else "QD"]
    elif kind.endswith("TRIG"):
        pins["Q"] = rose["CLK"] if kind == "R_TRIG" else pins["CLK"] < before.get("CLK", False)
    elif kind == "SR":
        pins["Q1"] = pins["S1"] or (pins["Q1"] and not pins["R"])
    else:
        pins["Q1"] = not pins["R1"] and (pins["S"] or pins["Q1"])
    values |= {prefix + each.name: pins[each.name] for each in block.variables}


def _time(kind, pins, rose, memory, now_ms):
    if kind == "TP":
        pins["Q"] = is_running = pins["Q"] or rose
    elif pins["IN"] == (kind == "TOF"):
        pins |= {"Q": pins["IN"], "ET": 0}
        is_running = False
    else:
        is_running = pins["Q"] == (kind == "TOF")
    if is_running:
        pins["ET"] = now_ms - memory.setdefault("start", now_ms)
        if pins["ET"] >= pins["PT"]:
            pins |= {"Q": kind == "TON", "ET": max(pins["PT"], 0)}
            is_running = False
    if not is_running:
        memory.pop("start", None)
    if kind == "TP" and not (pins["Q"] or pins["IN"]):
        pins["ET"] = 0
