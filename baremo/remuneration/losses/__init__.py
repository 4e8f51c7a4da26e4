"""The distribution loss incentive: the hourly method of Orden ITC/2524/2009, and in `yearly` Circular 8/2025's."""

PROCEDURE_KEY = "losses"
YEARLY_KEY = "yearly_losses"
PROCEDURE_KEYS = (PROCEDURE_KEY, YEARLY_KEY)
