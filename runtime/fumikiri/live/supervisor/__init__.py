"""The supervisor: it keeps the scan running, and does all that the scan must not wait for."""
