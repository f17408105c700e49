"""A campaign in real time: its processes or its cluster, and the journal that lets it resume."""
