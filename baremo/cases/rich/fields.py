"""The figures that a text may cite by name."""

from functools import cached_property

from baremo.cases.models import Calculation
from baremo.cases.procedures import Figure, procedure_of
from baremo.core.formatting import with_article
from baremo.core.models import IssuingBody


class Fields:
    def __init__(self, calculation: Calculation | None, issuer: IssuingBody) -> None:
        self._calculation = calculation
        self._of_issuer = {
            "organismo": Figure("El organismo", with_article(issuer.name)),
            "organo": Figure("El órgano que resuelve", with_article(issuer.chamber)),
        }

    @cached_property
    def listed(self) -> dict[str, Figure]:
        calculation = self._calculation
        return {**(procedure_of(calculation.case).fields(calculation) if calculation else {}), **self._of_issuer}

    def get(self, name: str) -> Figure | None:
        if found := self._of_issuer.get(name) or self.listed.get(name):
            return found
        calculation = self._calculation
        return procedure_of(calculation.case).item_field(calculation, name) if calculation else None
