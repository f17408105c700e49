"""Mutation testing: small faults put into the ladder, to see whether the evidence notices."""
