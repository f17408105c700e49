"""The text of a file, parsed but not yet typed. After a mistake, parsing goes on."""
