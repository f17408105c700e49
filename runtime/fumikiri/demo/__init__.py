"""The three demos, and the runner that they share."""
