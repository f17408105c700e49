"""The demo of central control."""
