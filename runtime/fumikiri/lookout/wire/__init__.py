"""What the lookout's server and its devices agree on: messages, signatures and keys."""
