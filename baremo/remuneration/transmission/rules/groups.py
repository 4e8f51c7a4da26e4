"""The groups of installations that a resolution reports, and their sums."""

from bisect import bisect_right
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from decimal import Decimal
from enum import StrEnum

from msgspec import Struct

from baremo.core.money import ZERO, total
from baremo.remuneration.transmission.rules.investment import Basis
from baremo.remuneration.transmission.rules.records import POOL_ENDS, AssetClass, Construction, HalfPeriod, Installation
from baremo.remuneration.transmission.rules.service import Inactivity


class Group(StrEnum):
    POOL_STANDARD = "pre1998"
    POOL_SINGULAR = "pre1998_singular"
    UNTIL_2014 = "1998_2014"
    UNTIL_2017 = "2015_2017"
    SINCE_2018 = "desde_2018"
    SINGULAR = "singular"
    EARLIER_CONTROL_CENTRES = "despacho_anterior"
    NEW_CONTROL_CENTRES = "despacho_nuevo"

    def label(self, service_year: int) -> str:
        return {
            Group.POOL_STANDARD: "No singulares anteriores a 1998",
            Group.POOL_SINGULAR: "Singulares anteriores a 1998",
            Group.UNTIL_2014: "No singulares de 1998 a 2014",
            Group.UNTIL_2017: "No singulares de 2015 a 2017",
            Group.SINCE_2018: "No singulares desde 2018",
            Group.SINGULAR: "Líneas y máquinas singulares",
            Group.EARLIER_CONTROL_CENTRES: f"Despachos anteriores a {service_year}",
            Group.NEW_CONTROL_CENTRES: f"Despachos de {service_year}",
        }[self]


STANDARD_GROUPS = (Group.POOL_STANDARD, Group.UNTIL_2014, Group.UNTIL_2017, Group.SINCE_2018)
_FIRST_YEARS = (POOL_ENDS, 2015, 2018)
"""Of each standard group after the pool."""
SINGULAR_GROUPS = tuple(group for group in Group if group not in STANDARD_GROUPS)


def group_of(installation: Installation, service_year: int) -> Group:
    """For presentation only: these years head the resolution's sections, and decide no amount."""
    year = installation.year
    if installation.is_standard:
        return STANDARD_GROUPS[bisect_right(_FIRST_YEARS, year)]
    if installation.is_pooled:
        return Group.POOL_SINGULAR
    if installation.asset_class is AssetClass.SINGULAR:
        return Group.SINGULAR
    return Group.EARLIER_CONTROL_CENTRES if year < service_year else Group.NEW_CONTROL_CENTRES


class Line(Struct, frozen=True, gc=False):
    """One installation's result: a line of Annex II."""

    installation: Installation
    group: Group
    days: int
    inactivity: Inactivity | None = None
    basis: Basis | None = None
    real: Decimal | None = None
    unit_value: Decimal | None = None
    vi: Decimal | None = None
    ri: Decimal = ZERO
    rom: Decimal = ZERO
    revu: Decimal = ZERO
    family: str | None = None
    weight: Decimal = ZERO

    @property
    def is_active(self) -> bool:
        return self.inactivity is None

    @property
    def total(self) -> Decimal:
        return self.ri + self.rom + self.revu


@dataclass(frozen=True, slots=True)
class GroupSum:
    installations: int = 0
    active: int = 0
    vi: Decimal = ZERO
    ri: Decimal = ZERO
    rom: Decimal = ZERO
    revu: Decimal = ZERO


@dataclass(frozen=True, slots=True)
class Sums:
    """All that a company's figures need from its lines, so that a change to a few need not read the rest."""

    groups: dict[Group, GroupSum] = field(default_factory=dict)
    weights: dict[str, Decimal] = field(default_factory=dict)
    earlier_weights: tuple[dict[str, Decimal], ...] = ()
    """Those of each year before the service year, going back. Version 1 of the rules had none."""
    half_period: HalfPeriod = field(default_factory=HalfPeriod)
    constructions: tuple[Construction, ...] = ()

    def weights_of(self, years_back: int) -> dict[str, Decimal]:
        return self.earlier_weights[years_back - 1] if years_back and self.earlier_weights else self.weights

    def of(self, figure: str, groups: Iterable[Group] = Group) -> Decimal:
        return total(getattr(self.groups[group], figure) for group in groups if group in self.groups)

    def plus(self, lines: Iterable[Line], sign: int = 1) -> "Sums":
        weights = dict(self.weights)
        by_group: dict[Group, list[Line]] = {group: [] for group in Group}
        for line in lines:
            by_group[line.group].append(line)
            if line.family:
                weights[line.family] = weights.get(line.family, ZERO) + sign * line.weight
        groups = {}
        for group, members in by_group.items():
            held = self.groups.get(group, GroupSum())
            if count := held.installations + sign * len(members):
                groups[group] = GroupSum(
                    count,
                    held.active + sign * [line.inactivity for line in members].count(None),
                    held.vi + sign * total([line.vi for line in members if line.vi]),
                    held.ri + sign * total([line.ri for line in members]),
                    held.rom + sign * total([line.rom for line in members]),
                    held.revu + sign * total([line.revu for line in members]),
                )
        return replace(self, groups=groups, weights=without_zeros(weights))


def without_zeros(weights: Mapping[str, Decimal]) -> dict[str, Decimal]:
    return {family: weight for family, weight in sorted(weights.items()) if weight}
