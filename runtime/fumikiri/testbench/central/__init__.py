"""A real centre and real terminals on a simulated railway."""
