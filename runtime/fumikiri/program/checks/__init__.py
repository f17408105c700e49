"""Rules about a whole typed unit that hold in both languages. One rule to a file."""
