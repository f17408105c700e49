"""The fault campaign: cases from a fault tree and an FMEA, each run on two logics and judged."""
