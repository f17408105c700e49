"""Central path authorization: the centre, the on-board unit, and what they send each other.

All but `server` is pure: bytes in, bytes out, and time is an argument.
"""
