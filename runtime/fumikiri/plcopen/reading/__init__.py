"""From XML to a project, to each diagram's wiring, to rungs, to YAML."""
