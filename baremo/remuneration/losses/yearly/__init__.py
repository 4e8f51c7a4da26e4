"""The yearly method of the loss incentive (Circular 8/2025, arts. 22 and 23)."""
