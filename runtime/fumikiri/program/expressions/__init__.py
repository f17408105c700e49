"""Gives each expression its type, and makes every widening explicit."""
