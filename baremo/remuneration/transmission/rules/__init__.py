"""Circular 5/2019 as pure functions. docs/transmission-rules.md lists the readings that they follow."""

RULES_VERSION = "1"
"""Goes up with any change that can alter a figure."""
