"""The live ladder and its editor, behind the pages in hmi/ladder/."""
