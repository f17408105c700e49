"""Faults to plant in the prover, to see that its checks and its tests notice them."""

from fumikiri.prove.bits import Bits
from fumikiri.prove.claims import Assumptions
from fumikiri.prove.theory import Encoded


def drop_the_bounds_of_constants(monkeypatch):
    """In bits, every constant then has the bounds 0..0, which any other value contradicts."""
    number = Bits._number
    monkeypatch.setattr(Bits, "_number", lambda *given: Encoded(number(*given).formula))


def start_at(monkeypatch, name, value):
    """The model then starts that variable with a value that the engine does not give it."""
    first_value = Assumptions.first_value
    monkeypatch.setattr(
        Assumptions,
        "first_value",
        lambda self, slot: value if slot.name == name else first_value(self, slot),
    )
