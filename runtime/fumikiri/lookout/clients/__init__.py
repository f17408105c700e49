"""The programs that call the lookout's server: a train's, the feeds, and a simulated phone."""
