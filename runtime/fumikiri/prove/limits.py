"""How large a model may grow. Past these, the prover answers `unknown`."""

MAX_ARRAY_CHOICES = 200_000
MAX_CHARACTERS = 500_000
MAX_TERMS = 300_000
MAX_OPERATIONS = 2_000_000
# Far fewer than would stop the logic, so a scan that can be modelled always runs to its end.
MAX_PASSES = 100_000


class UnmodelledError(Exception):
    """The program holds something that this model cannot express. The text says what."""
