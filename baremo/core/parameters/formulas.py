"""Formulas as parameters. The code declares each key and its variables, and a parameter set holds its text."""

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from decimal import Decimal
from functools import lru_cache
from typing import Any, NamedTuple

from baremo.core import formulas
from baremo.core.errors import UserError
from baremo.core.formatting import approximate, listing
from baremo.core.formulas.evaluation import Values
from baremo.core.formulas.tree import Constant
from baremo.core.parameters.values import FORMULAS, MissingParameter, Period, Tables, Unconfirmed, is_confirmed


class Meaning(NamedTuple):
    text: str
    example: str
    """A made-up value to try a formula with, as it is typed."""


@dataclass(frozen=True, eq=False)
class FormulaKey:
    key: str
    label: str
    variables: Mapping[str, Meaning]

    def parse(self, text: str) -> formulas.Node:
        """A blank formula gives 0."""
        return _parsed(text, tuple(self.variables)) if text else Constant(Decimal(0))


KEYS: dict[str, FormulaKey] = {}
_parsed = lru_cache(maxsize=64)(formulas.parse)


def declare(key: str, label: str, **variables: Meaning) -> FormulaKey:
    KEYS[key] = FormulaKey(key, label, variables)
    return KEYS[key]


class FormulaError(UserError):
    """A sound formula has no value for some data."""


@dataclass(frozen=True, slots=True)
class Formula:
    """A row of the table."""

    key: str
    text: str
    label: str
    period: Period
    source: str
    is_confirmed: bool

    @classmethod
    def in_force(cls, tables: Tables, key: str, year: int) -> "Formula":
        for row in tables.get(FORMULAS, ()):
            if row["clave"] == key and year in row["periodo"]:
                return cls(
                    key=key,
                    text=row.get("formula", ""),
                    label=row["descripcion"],
                    period=row["periodo"],
                    source=row["fuente"],
                    is_confirmed=is_confirmed(row),
                )
        raise MissingParameter(key, year)

    @property
    def tree(self) -> formulas.Node:
        return KEYS[self.key].parse(self.text)

    @property
    def shown(self) -> str:
        return formulas.written(self.tree) if self.text else "En blanco: da 0"

    @property
    def meanings(self) -> list[tuple[str, str]]:
        """Of the variables that it uses."""
        used = set(re.findall(r"\w+", self.shown))
        described = ((name, meaning.text) for name, meaning in KEYS[self.key].variables.items() if name in used)
        return [(name, text if text[:2].isupper() else text[0].lower() + text[1:]) for name, text in described]

    @property
    def as_unconfirmed(self) -> Unconfirmed:
        return Unconfirmed(FORMULAS, self.key, self.label, self.period)

    def applied_to(self, subject: str, **values: Decimal | None) -> "Applied":
        """`subject` names whose data they are, for the error."""
        try:
            return Applied(self, values, formulas.evaluate(self.tree, values))
        except formulas.CannotEvaluate as error:
            raise FormulaError(
                f"La fórmula «{self.key}» no puede aplicarse a {subject}: {error}. Valores: {listed(values)}."
            ) from error


@dataclass(frozen=True, slots=True)
class Applied:
    """A formula with the values that it was given. The caller rounds its result."""

    formula: Formula
    values: dict[str, Decimal | None]
    result: Decimal

    @property
    def shown(self) -> str:
        return formulas.written(self.formula.tree, self.values) if self.formula.text else ""


def listed(values: Values) -> str:
    return "; ".join(f"{name} = {'no consta' if v is None else approximate(v, 12)}" for name, v in values.items())


def check_row(values: Mapping[str, Any]) -> Iterator[tuple[str, str]]:
    if (key := KEYS.get(values["clave"])) is None:
        yield "clave", f"No existe esa fórmula. Las claves son {listing(KEYS)}."
        return
    try:
        key.parse(values.get("formula", ""))
    except formulas.BadFormula as error:
        yield "formula", f"Fórmula «{key.key}». {error}"
