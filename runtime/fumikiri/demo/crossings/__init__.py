"""The demo of three linked crossings."""
