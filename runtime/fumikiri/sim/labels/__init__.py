"""Which residual risk accounts for a violation. The risks themselves are in `sim.risks`."""
