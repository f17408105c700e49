"""What an export adds for its own sake. Other editors keep or ignore it, and an import reads it."""

PRODUCT = "Fumikiri"
NAMESPACE = "urn:fumikiri:plcopen:1"
"""Of the `addData` that holds a variable's options and a unit's `always`."""

SYSTEM_TYPE = "FumikiriSystem"
IDLE_COIL = "FumikiriCalled"
"""Ends a rung that only calls a block, since some editors would run such a rung last."""
