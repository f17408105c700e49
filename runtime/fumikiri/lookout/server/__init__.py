"""The lookout's server: devices and their keys, the hub, what it stores, and its routes."""
