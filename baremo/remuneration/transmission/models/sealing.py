"""A result as rows, and back. The seal is the SHA-256 of those rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain, repeat
from operator import attrgetter
from typing import Any

from django.db.models import JSONField, Model, OuterRef, Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import IsNull
from msgspec import Raw, json, to_builtins

from baremo.cases.models import Calculation
from baremo.core.db import insert_rows
from baremo.core.digests import canonical_text, digest_of_rows
from baremo.core.formatting import plain_number
from baremo.core.jobs.pieces import Rows
from baremo.core.money import ZERO, from_cents, to_cents
from baremo.core.text import fold_all, identity
from baremo.remuneration.transmission.intake.inventory import stored_cells, stored_installation
from baremo.remuneration.transmission.models.results import (
    CompanyFigures,
    InstallationFigures,
    MethodFigures,
    StoredCaution,
    YearFigures,
)
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.groups import Group, Line
from baremo.remuneration.transmission.rules.investment import Basis
from baremo.remuneration.transmission.rules.service import Inactivity

_AMOUNTS = ("real", "unit_value", "vi", "ri", "rom", "revu")
_TEXTS = {None: ""} | {member: member.value for member in (*Group, *Inactivity, *Basis)}
_GROUPS = {group.value: group for group in Group}
_BASES = {basis.value: basis for basis in Basis}
_LINE_FIELDS = ("cells", "group", "days", "inactivity", "basis", "family", "weight", *(f"{a}_cents" for a in _AMOUNTS))
_SEALED: dict[type[Model], tuple[str, ...]] = {
    YearFigures: ("terms", "changes", "rulings", "plans", "thetas", "betas", "first_reported"),
    CompanyFigures: ("company", "total_cents", "detail"),
    InstallationFigures: (
        *("position", "key", "company", "code", "name", "folded_name", "typology", "year", "is_corrected"),
        *_LINE_FIELDS,
    ),
    StoredCaution: ("position", "concern", "company", "code", "text"),
    MethodFigures: ("unconfirmed", "formulas", "spending"),
}
"""What the seal covers, in order. Stored seals depend on it: a later figure goes in a later table, at the end."""


@dataclass(frozen=True)
class Sealed:
    columns: dict[type[Model], Sequence[Sequence[Any]]]
    """A JSON column holds its canonical text, which is both hashed and stored."""

    @classmethod
    def of(cls, result: Result) -> "Sealed":
        companies = [(c.company.key, to_cents(c.total), canonical_text(to_builtins(c))) for c in result.companies]
        cautions = [
            (position, str(caution.concern), caution.company or "", caution.code or "", caution.text)
            for position, caution in enumerate(result.cautions)
        ]
        return cls(
            {
                **{
                    model: [[canonical_text(to_builtins(getattr(result, name)))] for name in _SEALED[model]]
                    for model in (YearFigures, MethodFigures)
                },
                CompanyFigures: list(zip(*companies, strict=True)),
                InstallationFigures: _line_columns(result.lines, {change.code for change in result.changes}),
                StoredCaution: list(zip(*cautions, strict=True)),
            }
        )

    @property
    def digest(self) -> str:
        return digest_of_rows(chain.from_iterable(map(self._hashed_rows, _SEALED)))

    def _hashed_rows(self, model: type[Model]) -> Iterator[tuple[Any, ...]]:
        columns = [
            map(Raw, column) if isinstance(model._meta.get_field(name), JSONField) else column
            for name, column in zip(_SEALED[model], self.columns[model], strict=False)
        ]
        return zip(*columns, strict=True)

    def rows(self, calculation: Calculation) -> Iterator[Rows]:
        for model, fields in _SEALED.items():
            if columns := self.columns[model]:
                yield Rows(model, ["calculation", *fields], zip(repeat(calculation.pk), *columns))

    def store(self, calculation: Calculation) -> None:
        for rows in self.rows(calculation):
            insert_rows(*rows)


def stored_digest(calculation: Calculation) -> str:
    return digest_of_rows(
        row
        for model, fields in _SEALED.items()
        for row in model._default_manager.filter(calculation=calculation)
        .order_by("position" if "position" in fields else "pk")
        .values_list(*fields)
        .iterator(5000)
    )


def _line_columns(lines: Sequence[Line], corrected: set[str]) -> list[Sequence[Any]]:
    installations = [line.installation for line in lines]
    codes, names = [item.code for item in installations], [item.name for item in installations]
    return [
        range(len(lines)),
        list(map(identity, codes)),
        [item.company for item in installations],
        codes,
        names,
        fold_all(names),
        [item.typology or "" for item in installations],
        [item.year for item in installations],
        [code in corrected for code in codes],
        [canonical_text(stored_cells(item)) for item in installations],
        [_TEXTS[line.group] for line in lines],
        [line.days for line in lines],
        [_TEXTS[line.inactivity] for line in lines],
        [_TEXTS[line.basis] for line in lines],
        [line.family or "" for line in lines],
        [plain_number(line.weight) for line in lines],
        *(list(map(_stored_cents, map(attrgetter(name), lines))) for name in _AMOUNTS),
    ]


def _stored_cents(amount: Decimal | None) -> int | None:
    if amount is None:
        return None
    return to_cents(amount) if amount else 0  # most are zero, and need no arithmetic


def line_rows(figures: QuerySet[InstallationFigures]) -> QuerySet[Any]:
    """What `line_from` takes. The cells come as text, which it decodes several times faster than Django."""
    return figures.values_list(Cast("cells", TextField()), *_LINE_FIELDS[1:])


def same_line_in(figures: QuerySet[InstallationFigures]) -> QuerySet[InstallationFigures]:
    """A subquery for the row that is the same as the outer query's."""
    found = figures.alias(text=Cast("cells", TextField())).filter(
        key=OuterRef("key"), text=Cast(OuterRef("cells"), TextField())
    )
    for name in _LINE_FIELDS[1:]:
        same = Q(**{name: OuterRef(name)})
        if InstallationFigures._meta.get_field(name).null:
            same |= Q(IsNull(OuterRef(name), True), **{name: None})
        found = found.filter(same)
    return found


def line_from(row: Sequence[Any]) -> Line:
    cells, group, days, inactivity, basis, family, weight, *cents = row
    real, unit_value, vi, ri, rom, revu = map(_amount, cents)
    return Line(
        installation=stored_installation(json.decode(cells)),
        group=_GROUPS[group],
        days=days,
        inactivity=Inactivity(inactivity) if inactivity else None,
        basis=_BASES[basis] if basis else None,
        real=real,
        unit_value=unit_value,
        vi=vi,
        ri=ri or ZERO,
        rom=rom or ZERO,
        revu=revu or ZERO,
        family=family or None,
        weight=Decimal(weight),
    )


def _amount(stored: int | None) -> Decimal | None:
    if stored is None:
        return None
    return from_cents(stored) if stored else ZERO
