"""POUs that become Structured Text: those written in it, charts, and what rungs cannot say."""
