"""The random search: it draws lines, traffic and faults, judges each run, and shrinks findings."""
