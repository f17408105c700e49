"""PLCopen TC6 XML: ladder from other editors, and for them."""
