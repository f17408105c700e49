"""The programs that talk to the lookout's server: on board, and beside the centre."""
