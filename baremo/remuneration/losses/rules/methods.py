"""Which method governs the incentive of each year."""

HOURLY_YEARS = range(2011, 2016)
"""Orden ITC/2524/2009, from its first additional provision until Real Decreto 1048/2013 was applied."""
YEARLY_YEARS = range(2026, 2032)
"""Circular 8/2025, fifth additional provision."""
CASE_YEARS = range(HOURLY_YEARS.start, YEARLY_YEARS.stop)
YEARLY_LAG = 2
"""The yearly incentive of year n rests on the energy of n − 2 (art. 22.2)."""


def simulation_notice(year: int) -> str:
    """Why the hourly method does not give the incentive of `year`, or nothing if it does."""
    if year in HOURLY_YEARS:
        return ""
    if year < HOURLY_YEARS.start:
        return f"El incentivo se aplica desde {HOURLY_YEARS.start}. Es una simulación con los valores de ese año."
    ended = f"Es una simulación: el método horario de la Orden ITC/2524/2009 solo rigió hasta {HOURLY_YEARS[-1]}."
    if year in YEARLY_YEARS:
        return f"{ended} El incentivo de {year} se calcula con el método anual de la Circular 8/2025."
    return f"{ended} Baremo no tiene el método de {year}."
