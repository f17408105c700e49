"""Crossings under local control, each a real process, beside a simulated railway."""
