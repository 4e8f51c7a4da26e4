"""The columns of each transmission file, and the checks on its rows."""
