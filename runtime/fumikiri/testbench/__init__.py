"""Test benches: real processes, run in real time against a simulated railway.

The modules here are what the two benches of `crossings` and `central` share. `lookout` stands
alone, since a lookout has no controllers: its bench is a train and a feed.
"""
