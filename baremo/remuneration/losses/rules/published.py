"""What others publish by the hour: prices, loss coefficients, profiles and the system's totals."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from functools import lru_cache
from typing import NamedTuple

from baremo.core.formatting import number
from baremo.core.text import fold
from baremo.remuneration.losses.rules.faults import Faults
from baremo.remuneration.losses.rules.hours import Hour
from baremo.remuneration.losses.rules.metering import Concept

Curve = dict[Hour, Decimal]
PRICE, TRANSMISSION_LOSSES, SYSTEM_CONSUMPTION = "precio", "transporte", "consumo"
"""The names of curves. Those of coefficients and profiles are a `tariff_key` and a `profile_key`."""


@lru_cache(maxsize=1024)
def tariff_key(name: str) -> str:
    """`perd20A`, `perdg20A` and `2.0 A` are one tariff."""
    key = fold(name)
    return key.removeprefix("perdg") if key.startswith("perdg") else key.removeprefix("perd")


def profile_key(name: str) -> str:
    """`Perfil P2.0TD`, `P2.0TD` and `2.0TD` are one profile."""
    return fold(name).removeprefix("perfil").removeprefix("p")


def spelled(key: str) -> str:
    """A tariff's or a profile's key as the trade writes it."""
    return (f"{key[0]}.{key[1:]}" if key[:2].isdigit() else key).upper()


class Coefficient(NamedTuple):
    """A standard loss coefficient, in percent."""

    tariff: str
    period: int
    percent: Decimal
    source: str

    @property
    def key(self) -> tuple[str, int]:
        return tariff_key(self.tariff), self.period


@dataclass
class Published:
    curves: dict[str, Curve] = field(default_factory=dict)
    coefficients: list[Coefficient] = field(default_factory=list)
    """Those that hold in every hour."""
    repeated: dict[str, set[Hour]] = field(default_factory=dict)
    """By curve, the hours that more than one source gave."""
    official: dict[str, str] = field(default_factory=dict)
    """The tariffs that were given no coefficient, each with the regulation whose standard ones it takes."""


def merged(sources: Iterable[tuple[str, Published]], what: str) -> tuple[Published, list[str]]:
    """Several named sources as one, and where they disagree. `what` is the values' name, in the plural."""
    whole, faults, clashes = Published(), Faults(), []
    origins: dict[str, dict[Hour, str]] = {}
    tabled: dict[tuple[str, int], tuple[str, Coefficient]] = {}
    for name, source in sources:
        for key, curve in source.curves.items():
            held, origin = whole.curves.setdefault(key, {}), origins.setdefault(key, {})
            twice = curve.keys() & held.keys()
            whole.repeated.setdefault(key, set()).update(twice, source.repeated.get(key, ()))
            for hour in twice:
                if held[hour] != curve[hour]:
                    faults.note(f"«{origin[hour]}» y «{name}» dan {what} distintos", [hour])
            for hour in curve.keys() - twice:
                held[hour], origin[hour] = curve[hour], name
        for coefficient in source.coefficients:
            other, first = tabled.setdefault(coefficient.key, (name, coefficient))
            if first.percent != coefficient.percent:
                clashes.append(
                    f"«{other}» y «{name}» dan coeficientes distintos a la tarifa {Concept(*coefficient[:2])}: "
                    f"{number(first.percent)} % y {number(coefficient.percent)} %."
                )
    whole.coefficients = [coefficient for _, coefficient in tabled.values()]
    return whole, faults.messages() + clashes


def with_official(given: Published, official: Sequence[Coefficient]) -> Published:
    """Add the official coefficients of the tariffs that were given none, if only one regulation sets them."""
    regulations: dict[str, set[str]] = {}
    for coefficient in official:
        regulations.setdefault(coefficient.key[0], set()).add(coefficient.source)
    covered = {*given.curves, *(coefficient.key[0] for coefficient in given.coefficients)}
    added = [found for found in official if found.key[0] not in covered and len(regulations[found.key[0]]) == 1]
    return Published(given.curves, given.coefficients + added, given.repeated, {c.key[0]: c.source for c in added})
