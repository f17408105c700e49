"""What a search found, for a terminal, a program and a browser."""
