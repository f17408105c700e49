"""One running controller: its scan process, its supervisor, and what any process needs."""
