"""Rules about the rungs of a typed unit. One rule to a file."""
