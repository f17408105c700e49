"""Fuzz targets. Each module has `SEEDS`, `mutate(data, chance)` and `check(data)`.

`check` raises on a fault, and otherwise says whether the parser accepted the input.
"""

TARGETS = (
    "expressions",
    "ladder",
    "structured_text",
    "quantities",
    "telegrams",
    "plcopen",
    "modbus",
)
