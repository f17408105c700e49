"""The train approach alarm for track workers.

The rules in this folder and `maps` are pure. `server`, `clients` and `wire` use sockets and clocks.
"""
