"""The ledger's workings, put into words."""
