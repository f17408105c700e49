"""A test bench: real controller processes, on simulated modules beside a simulated railway."""
