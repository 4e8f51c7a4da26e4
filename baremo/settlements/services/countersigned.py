"""What the pages of the settlements do only with a second person."""

from decimal import Decimal
from typing import ClassVar

from baremo.core.countersignatures import Act
from baremo.core.formatting import euros
from baremo.core.models import Party, User
from baremo.settlements.models import Year
from baremo.settlements.services.charges import compensate


class Compensation(Act):
    key: ClassVar[str] = "settlements.compensation"

    year: int
    party: str
    amount: Decimal
    source: str

    def title(self) -> str:
        return f"Compensación de {euros(self.amount)} a {self._party()}"

    def facts(self) -> dict[str, str]:
        return {
            "Ejercicio": str(self.year),
            "Distribuidora": str(self._party()),
            "Cobra" if self.amount > 0 else "Ingresa": euros(abs(self.amount)),
            "Resolución": self.source,
        }

    def perform(self, officer: User) -> str:
        year = Year.objects.get(number=self.year)
        return compensate(officer, year, self._party(), self.amount, self.source).get_absolute_url()

    def _party(self) -> Party:
        return Party.objects.get(key=self.party)
