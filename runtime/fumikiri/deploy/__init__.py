"""Putting controllers into service: their service units, users and certificates."""
