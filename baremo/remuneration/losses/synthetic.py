"""Made-up but plausible hourly data, for the demo, the benchmark and the tests."""

import math
import random
from collections.abc import Iterator, Sequence
from functools import cache

from baremo.remuneration.losses.rules.hours import Hour, clock, position

METERING_HEADER = "distribuidora,fecha,hora,tipo,tarifa,periodo,energia_kwh\n"


@cache
def _stamp(hour: Hour) -> tuple[str, int, float]:
    """An hour's date and number, its tariff period, and its demand against the mean."""
    moment = clock(hour)
    period = 3 if moment.weekday() > 4 or moment.hour < 8 else 1 if moment.hour % 8 in (2, 3, 4, 5) else 2
    daily = 0.22 * math.sin((moment.hour - 9) * math.pi / 12) + 0.08 * math.sin((moment.hour - 5) * math.pi / 6)
    return f"{moment:%Y-%m-%d},{position(hour)}", period, 1 + daily + 0.12 * math.cos((moment.month - 1) * math.pi / 3)


def metering(
    key: str, hours: Sequence[Hour], mean_kwh: int, losses: float, tariffs: tuple[str, str] = ("2.0TD", "6.1TD")
) -> Iterator[str]:
    """Three lines an hour: low and medium voltage consumption, and border energy that exceeds it by about `losses`."""
    noise = random.Random(f"{key}{hours[0]}").random
    for hour in hours:
        stamp, period, demand = _stamp(hour)
        low, medium = (mean_kwh * demand * share * (0.95 + noise() / 10) for share in (0.6, 0.4))
        border = (low + medium) * (1 + losses * (0.35 + 0.55 * demand + noise() / 5))
        yield (
            f"{key},{stamp},frontera,,,{border:.3f}\n"
            f"{key},{stamp},consumo,{tariffs[0]},{period},{low:.3f}\n"
            f"{key},{stamp},consumo,{tariffs[1]},{2 * period},{medium:.3f}\n"
        )


def prices(hours: Sequence[Hour]) -> str:
    lines = (f"{stamp},{95 * demand - 35:.2f}\n" for stamp, _, demand in map(_stamp, hours))
    return "fecha,hora,precio_eur_mwh\n" + "".join(lines)


def system(hours: Sequence[Hour]) -> str:
    lines = (f"{stamp},{450_000 * d * d:.0f},{27_000_000 * d:.0f}\n" for stamp, _, d in map(_stamp, hours))
    return "fecha,hora,perdidas_transporte_kwh,consumo_sistema_kwh\n" + "".join(lines)
