"""A typed program as the steps of one scan. The meaning of both languages is written here."""
