"""The text of one element or expression, parsed but not yet typed."""
