"""Resolves and types what `syntax` has parsed."""
