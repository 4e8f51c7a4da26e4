"""Dated parameters as the rules see them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from baremo.core.errors import UserError
from baremo.core.formatting import listing, number

Tables = Mapping[str, Sequence[Mapping[str, Any]]]
"""A parameter set: the rows of each table, by column name."""

SCALARS = "parametros"
FORMULAS = "formulas"


class MissingParameter(UserError):
    def __init__(self, what: str, year: int) -> None:
        super().__init__(f"Falta el parámetro «{what}» para el año {year}. Debe añadirlo un administrador.")


@dataclass(frozen=True, slots=True)
class Period:
    first: int
    last: int

    def __contains__(self, year: int) -> bool:
        return self.first <= year <= self.last

    def __str__(self) -> str:
        return str(self.first) if self.first == self.last else f"{self.first}-{self.last}"


@dataclass(frozen=True, slots=True)
class Parameter:
    label: str
    value: Decimal
    unit: str
    period: Period
    source: str
    is_confirmed: bool = True

    @property
    def shown(self) -> str:
        return str(int(self.value)) if self.unit == "año" else f"{number(self.value)} {self.unit}".strip()

    @property
    def fraction(self) -> Decimal:
        """A percentage, per unit."""
        return self.value.scaleb(-2)


@dataclass(frozen=True, slots=True)
class Unconfirmed:
    """A row that nobody has checked against its legal source."""

    table: str
    key: str
    """Its `clave`, or the cells that name it in another table."""
    label: str
    period: Period

    @classmethod
    def of(cls, table: str, key: str, parameter: Parameter) -> "Unconfirmed":
        return cls(table, key, parameter.label, parameter.period)

    @property
    def name(self) -> str:
        return self.key if self.table in (SCALARS, FORMULAS) else f"{self.table}: {self.key}"


def is_confirmed(row: Mapping[str, Any]) -> bool:
    """A blank formula never is."""
    is_blank_formula = "clave" in row and not ("valor" in row or "formula" in row)
    return row.get("confirmado", True) and not is_blank_formula


def unconfirmed_keys(tables: Tables, year: int, prefix: str | tuple[str, ...]) -> list[Unconfirmed]:
    """The single values and the formulas of a year whose keys start so."""
    return [
        Unconfirmed(name, row["clave"], row["descripcion"], row["periodo"])
        for name in (SCALARS, FORMULAS)
        for row in tables.get(name, ())
        if row["clave"].startswith(prefix) and year in row["periodo"] and not is_confirmed(row)
    ]


def projection_refusal(rows: Sequence[Unconfirmed]) -> Iterator[str]:
    if rows:
        yield (
            f"Es una proyección: usa parámetros sin confirmar ({listing(dict.fromkeys(row.name for row in rows))}). "
            "Un administrador debe confirmarlos, y después hay que calcular de nuevo."
        )


class Scalars:
    """The single values of a parameter set, such as rates and limits."""

    def __init__(self, rows: Iterable[Mapping[str, Any]]) -> None:
        self._by_key: dict[str, list[Parameter]] = {}
        for row in rows:
            parameter = Parameter(
                label=row["descripcion"],
                value=row["valor"],
                unit=row.get("unidad", ""),
                period=row["periodo"],
                source=row["fuente"],
                is_confirmed=is_confirmed(row),
            )
            self._by_key.setdefault(row["clave"], []).append(parameter)

    def get(self, key: str, year: int) -> Parameter:
        for parameter in self._by_key.get(key, ()):
            if year in parameter.period:
                return parameter
        raise MissingParameter(key, year)

    def confirmed(self, key: str, year: int) -> Parameter:
        """For an amount that is due as soon as it is worked out."""
        if not (found := self.get(key, year)).is_confirmed:
            raise UserError(f"El parámetro «{key}» de {found.period} está sin confirmar. Avise a un administrador.")
        return found

    def faults(self, key: str, years: Iterable[int], least: int = 0, most: int = 10**12) -> Iterator[str]:
        """The first of those years in which a value is missing or out of range."""
        for year in years:
            try:
                found = self.get(key, year)
            except MissingParameter as error:
                yield str(error)
                return
            if not least <= found.value <= most:
                yield f"El parámetro «{key}» de {found.period} debe estar entre {number(least)} y {number(most)}."
                return
