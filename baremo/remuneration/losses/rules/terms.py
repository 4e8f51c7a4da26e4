"""The dated parameters of the incentive."""

from collections.abc import Iterator
from dataclasses import dataclass, fields
from datetime import datetime

from baremo.core.parameters.values import SCALARS, MissingParameter, Parameter, Scalars, Tables

YEARS = range(2011, 2100)
"""The years that the hourly method can calculate. `methods` has those that it governs."""


@dataclass(frozen=True)
class Terms:
    alfa: Parameter
    limite: Parameter
    punta_verano_inicio: Parameter
    punta_verano_fin: Parameter
    punta_invierno_inicio: Parameter
    punta_invierno_fin: Parameter
    umbral_aviso: Parameter

    @classmethod
    def of(cls, tables: Tables, year: int) -> "Terms":
        """For the incentive of `year`. One before the Orden is a simulation, with the Orden's first values."""
        scalars = Scalars(tables[SCALARS])
        return cls(*(scalars.get(f"perdidas.{term.name}", max(year, YEARS[0])) for term in fields(cls)))

    def peak(self, moment: datetime) -> tuple[Parameter, Parameter]:
        if moment.dst():
            return self.punta_verano_inicio, self.punta_verano_fin
        return self.punta_invierno_inicio, self.punta_invierno_fin

    def is_peak(self, moment: datetime) -> bool:
        start, end = self.peak(moment)
        return start.value <= moment.hour < end.value


KEYS = tuple(f"perdidas.{term.name}" for term in fields(Terms))


def missing_terms(tables: Tables) -> Iterator[str]:
    try:
        Terms.of(tables, YEARS[0])
    except MissingParameter as error:
        yield str(error)
