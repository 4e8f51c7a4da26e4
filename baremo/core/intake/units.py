"""Refuses a table whose file says, anywhere, that its figures are not in the units of their columns."""

import re
from collections.abc import Iterable, Iterator

from baremo.core.formatting import listing
from baremo.core.intake import wording
from baremo.core.intake.fields import Field, Number, Unit
from baremo.core.intake.problems import Problem
from baremo.core.intake.schema import Column, Depends
from baremo.core.text import fold

EUROS, PRICE, LENGTH, PERCENT, FRACTION = "euros", "€/MWh", "km, MVA o MVAr", "tanto por ciento", "tanto por uno"
_ENERGIES = {"kwh": "kWh", "mwh": "MWh", "gwh": "GWh"}
ADDABLE = {EUROS, *_ENERGIES.values()}
_BY_UNIT = {Unit.EUROS: EUROS, Unit.PERCENT: PERCENT, Unit.FRACTION: FRACTION}
_UNIT_HEADING = re.compile(
    r"unidad|unit(s|of|$)|uds?(de|med|$)|u[do]?m$|umedida|moneda|divisa|currency|escala|magnitud"
)


def measure(name: str, kind: Field) -> str | None:
    """What a column's figures are in. Its name ends in the unit where its field does not tell."""
    if not isinstance(kind, Number):
        return None
    if name.endswith("eur_mwh"):
        return PRICE
    if name == "unidades" or name.endswith("_km"):
        return LENGTH
    return _BY_UNIT.get(kind.unit) or _ENERGIES.get(name.rpartition("_")[2])


def names_units(heading: str) -> bool:
    """Whether a column so headed holds the unit of each row."""
    return bool(_UNIT_HEADING.match(fold(heading)))


class Units:
    """Those of some columns."""

    def __init__(self, columns: Iterable[Column]) -> None:
        fields: list[tuple[str, Field]] = []
        for column in columns:
            fields += (
                column.field.fields.items() if isinstance(column.field, Depends) else [(column.name, column.field)]
            )
        self._own = {found for name, kind in fields if (found := measure(name, kind))}

    def contradicted_by(self, text: str) -> tuple[str, str] | None:
        """The words that state another unit, and the right one."""
        return next(((found[0].strip("-–,: "), right) for found, right in self._contradictions(text)), None)

    def problems(self, text: str, where: str, row: int | None = None) -> list[Problem]:
        if not (found := self.contradicted_by(text)):
            return []
        words, right = found
        message = (
            f"{where} dice «{words}»: parece que las cifras no van en {right}. Páselas a esa unidad y quite ese texto."
        )
        return [Problem(message, row, value=text)]

    def _contradictions(self, text: str) -> Iterator[tuple[re.Match[str], str]]:
        own = self._own
        energies = sorted(own.intersection(_ENERGIES.values()))
        absolute = listing(sorted(own - {PERCENT, FRACTION}), "o")
        for pattern, right in (
            (wording.SCALED_EUROS, listing(sorted(own & {EUROS, PRICE}), "o")),
            (wording.SCALED_ENERGY, listing(energies, "o")),
            (wording.NOT_KILOMETRES, LENGTH if LENGTH in own else ""),
            (wording.FRACTION, PERCENT if own == {PERCENT} else ""),
            (wording.SCALE, EUROS if EUROS in own else absolute),
        ):
            yield from ((found, right) for found in (wording.said(pattern, text) if right else ()))
        for found in wording.said(wording.ENERGY, text) if energies else ():
            if _ENERGIES.get(wording.energy_unit(found[0])) not in own:
                yield found, listing(energies, "o")
        for found in wording.said(wording.PRICE, text) if PRICE in own else ():
            if found["cents"] or wording.energy_unit(found["per"]) != "mwh":
                yield found, PRICE
