"""The samples of stored and sent formats. docs/reference/formats.md describes the scheme."""

import json

from tests.support.tools import ROOT

SAMPLES = ROOT / "tests" / "formats" / "samples"
INPUTS = SAMPLES.with_name("inputs")


def json_sample(name):
    return json.loads((SAMPLES / name).read_text(encoding="utf-8"))


def binary_sample(name):
    return bytes.fromhex((SAMPLES / name).read_text())


def lost_keys(sample, today):
    """Each key of a sample that is gone from today's JSON, or now holds another kind of value."""
    found = set(_shape(today))
    places = {place for place, _ in found}
    return sorted(
        f"{place}: {kind}"
        for place, kind in set(_shape(sample)) - found
        if kind != "null" or place not in places
    )


def _shape(value, place=""):
    if isinstance(value, dict):
        yield place, "object"
        for key, each in value.items():
            yield from _shape(each, f"{place}.{key}")
    elif isinstance(value, list):
        yield place, "list"
        for each in value:
            yield from _shape(each, f"{place}[]")
    else:
        yield place, {type(None): "null", bool: "boolean", str: "text"}.get(type(value), "number")
