"""Structured Text: `syntax` parses a file, and `reading` makes the typed program of it."""
