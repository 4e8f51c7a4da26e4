"""The distribution loss incentive: only its coefficient tables, which administrators keep."""
