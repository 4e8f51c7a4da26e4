"""The files of a settlement year: their columns, and the checks on their rows."""
