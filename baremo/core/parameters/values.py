"""Dated parameters as the rules see them."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from decimal import Decimal
from typing import Any

from baremo.core.errors import UserError
from baremo.core.formatting import number

Tables = Mapping[str, Sequence[Mapping[str, Any]]]
"""A parameter set: the rows of each table, by column name."""

SCALARS = "parametros"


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

    @property
    def shown(self) -> str:
        return str(int(self.value)) if self.unit == "año" else f"{number(self.value)} {self.unit}".strip()

    @property
    def fraction(self) -> Decimal:
        """A percentage, per unit."""
        return self.value.scaleb(-2)


class Scalars:
    """The single values of a parameter set, such as rates and limits."""

    def __init__(self, rows: Iterable[Mapping[str, Any]]) -> None:
        self._by_key: dict[str, list[Parameter]] = {}
        for row in rows:
            parameter = Parameter(
                row["descripcion"], row["valor"], row.get("unidad", ""), row["periodo"], row["fuente"]
            )
            self._by_key.setdefault(row["clave"], []).append(parameter)

    def get(self, key: str, year: int) -> Parameter:
        for parameter in self._by_key.get(key, ()):
            if year in parameter.period:
                return parameter
        raise MissingParameter(key, year)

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
