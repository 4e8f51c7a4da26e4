"""Circular 8/2025, arts. 22 and 23 and fifth additional provision, as pure functions."""

RULES_VERSION = "1"
"""Goes up with any change that could alter a result."""
