"""Orden ITC/2524/2009, as pure functions."""

RULES_VERSION = "1"
"""Goes up with any change that could alter a result."""
