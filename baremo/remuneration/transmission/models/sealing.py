"""A result as rows, and back. The seal is the SHA-256 of those rows."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from decimal import Decimal
from itertools import chain
from operator import attrgetter
from typing import Any

from django.db.models import JSONField, Model, OuterRef, Q, QuerySet, TextField
from django.db.models.functions import Cast
from django.db.models.lookups import IsNull
from msgspec import json, to_builtins

from baremo.cases.models import Calculation
from baremo.core.db import insert_rows, json_text
from baremo.core.digests import digest_of_rows
from baremo.core.formatting import plain_number
from baremo.core.money import ZERO, from_cents, to_cents
from baremo.core.text import fold, identity
from baremo.remuneration.transmission.intake.inventory import stored_cells, stored_installation
from baremo.remuneration.transmission.models.results import (
    CompanyFigures,
    InstallationFigures,
    StoredCaution,
    YearFigures,
)
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.groups import Group, Line
from baremo.remuneration.transmission.rules.investment import Basis
from baremo.remuneration.transmission.rules.service import Inactivity

_AMOUNTS = ("real", "unit_value", "vi", "ri", "rom", "revu")
_amounts_of = attrgetter(*_AMOUNTS)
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
}
"""What the seal covers, in order. Stored seals depend on it: a later column stays out of it."""


@dataclass(frozen=True)
class Sealed:
    rows: dict[type[Model], Sequence[Sequence[Any]]]

    @classmethod
    def of(cls, result: Result) -> "Sealed":
        corrected = {change.code for change in result.changes}
        return cls(
            {
                YearFigures: [[to_builtins(getattr(result, name)) for name in _SEALED[YearFigures]]],
                CompanyFigures: [(c.company.key, to_cents(c.total), to_builtins(c)) for c in result.companies],
                InstallationFigures: [_line_row(*numbered, corrected) for numbered in enumerate(result.lines)],
                StoredCaution: [
                    (position, str(caution.concern), caution.company or "", caution.code or "", caution.text)
                    for position, caution in enumerate(result.cautions)
                ],
            }
        )

    @property
    def digest(self) -> str:
        return digest_of_rows(chain.from_iterable(self.rows.values()))

    def store(self, calculation: Calculation) -> None:
        for model, fields in _SEALED.items():
            as_json = [i for i, name in enumerate(fields) if isinstance(model._meta.get_field(name), JSONField)]
            insert_rows(model, ["calculation", *fields], _encoded(calculation.pk, self.rows[model], as_json))


def _encoded(calculation: int, rows: Sequence[Sequence[Any]], as_json: list[int]) -> Iterator[list[Any]]:
    for row in rows:
        encoded = [calculation, *row]
        for index in as_json:
            encoded[index + 1] = json_text(row[index])
        yield encoded


def stored_digest(calculation: Calculation) -> str:
    return digest_of_rows(
        row
        for model, fields in _SEALED.items()
        for row in model._default_manager.filter(calculation=calculation)
        .order_by("position" if "position" in fields else "pk")
        .values_list(*fields)
        .iterator(5000)
    )


def _line_row(position: int, line: Line, corrected: set[str]) -> tuple[Any, ...]:
    installation = line.installation
    return (
        position,
        identity(installation.code),
        installation.company,
        installation.code,
        installation.name,
        fold(installation.name),
        installation.typology or "",
        installation.year,
        installation.code in corrected,
        stored_cells(installation),
        str(line.group),
        line.days,
        str(line.inactivity or ""),
        str(line.basis or ""),
        line.family or "",
        plain_number(line.weight),
        *[to_cents(amount) if amount else None if amount is None else 0 for amount in _amounts_of(line)],
    )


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
    real, unit_value, vi, ri, rom, revu = [from_cents(c) if c else None if c is None else ZERO for c in cents]
    return Line(
        stored_installation(json.decode(cells)),
        _GROUPS[group],
        days,
        Inactivity(inactivity) if inactivity else None,
        _BASES[basis] if basis else None,
        real,
        unit_value,
        vi,
        ri or ZERO,
        rom or ZERO,
        revu or ZERO,
        family or None,
        Decimal(weight),
    )
