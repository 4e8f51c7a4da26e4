"""What the pages of the register do only with a second person: a typed amount or rate, and a reversal."""

from collections.abc import Callable
from datetime import date
from decimal import Decimal
from typing import Any, ClassVar

from django.urls import reverse
from msgspec.structs import asdict

from baremo.core.countersignatures import Act
from baremo.core.errors import UserError
from baremo.core.formatting import NOT_APPLICABLE, euros, number, short_date
from baremo.core.models import Party, StoredFile, User
from baremo.core.navigation import Crumb
from baremo.deficit.models import Payment, Right, Terms
from baremo.deficit.rules.holdings import shown
from baremo.deficit.rules.schedule import in_euros
from baremo.deficit.services import payments, rights

SUBJECT = "deficit"
"""Of a right that does not exist yet."""


def _thousands(amount: Decimal | None) -> str:
    return NOT_APPLICABLE if amount is None else euros(in_euros(amount))


def _rate(rate: Decimal | None) -> str:
    return NOT_APPLICABLE if rate is None else f"{number(rate, 3)} %"


_TERMS: dict[str, tuple[str, Callable[[Any], str]]] = {
    "amount": ("Importe", _thousands),
    "closing_date": ("Liquidación de cierre", short_date),
    "initial_rate": ("Tipo inicial", _rate),
    "final_rate": ("Tipo final", _rate),
    "provisional_annuity": ("Anualidad provisional", _thousands),
}


class NewRight(Act):
    key: ClassVar[str] = "deficit.right"

    year: int
    amount: Decimal
    closing_date: date
    shares: dict[str, Decimal]
    is_assignable: bool
    reason: str
    source: int

    def title(self) -> str:
        return f"Alta del derecho de cobro de {self.year}"

    def facts(self) -> dict[str, str]:
        return {
            "Importe": _thousands(self.amount),
            "Liquidación de cierre": short_date(self.closing_date),
            "Puede cederse": "Sí" if self.is_assignable else "No",
            "Fundamento": self.reason,
            **{f"Parte de {party} ({party.key})": shown(share) for party, share in self._holders().items()},
        }

    def perform(self, officer: User) -> str:
        return rights.create_right(
            officer,
            self.year,
            self.amount,
            self.closing_date,
            self._holders(),
            Crumb(self.reason, ""),
            is_assignable=self.is_assignable,
            source=StoredFile.objects.get(pk=self.source),
        ).get_absolute_url()

    def obstacle(self) -> str:
        return f"Ya existe el derecho de {self.year}." if Right.objects.filter(year=self.year).exists() else ""

    def _holders(self) -> dict[Party, Decimal]:
        return {party: self.shares[party.key] for party in Party.objects.filter(key__in=self.shares)}


class NewTerms(Act):
    key: ClassVar[str] = "deficit.terms"

    replaces: int
    """The terms in force when it was asked."""
    amount: Decimal
    closing_date: date
    initial_rate: Decimal | None
    final_rate: Decimal | None
    provisional_annuity: Decimal | None
    regularised_on: date | None
    reason: str

    def title(self) -> str:
        return f"{self._right()}: nuevas condiciones"

    def facts(self) -> dict[str, str]:
        held, facts = Terms.objects.get(pk=self.replaces), {}
        for name, (label, text) in _TERMS.items():
            old, new = text(getattr(held, name)), text(getattr(self, name))
            facts[label] = new if old == new else f"{new} (antes: {old})"
        until = short_date(self.regularised_on) if self.regularised_on else "El día del visto bueno"
        return facts | {"Regularización": until, "Norma": self.reason}

    def perform(self, officer: User) -> str:
        right, values = self._right(), asdict(self)
        del values["replaces"]
        rights.set_terms(officer, right, **values)
        return right.get_absolute_url()

    def obstacle(self) -> str:
        if self._right().terms_in_force().pk == self.replaces:
            return ""
        return "Las condiciones del derecho han cambiado desde que se pidió. Hay que pedirlo de nuevo."

    def _right(self) -> Right:
        return Right.objects.get(terms=self.replaces)


class PaidReversal(Act):
    key: ClassVar[str] = "deficit.paid_reversal"

    payments: list[int]
    paid_on: date
    reason: str

    def title(self) -> str:
        return f"Anular el abono a titulares del {short_date(self.paid_on)}"

    def facts(self) -> dict[str, str]:
        rows = {f"Pago n.º {row.pk}": f"{euros(row.amount)} a {row.party}. {row.label}" for row in self._rows()}
        effect = "Quedan sin abonar, y se regularizan los intereses que corrían desde esa fecha."
        return rows | {"Efecto": effect, "Motivo de la anulación": self.reason}

    def perform(self, officer: User) -> str:
        if obstacle := self.obstacle():
            raise UserError(obstacle)
        payments.reverse_paid(officer, self._rows(), self.reason)
        return reverse("deficit:payments")

    def obstacle(self) -> str:
        is_current = all(row.paid_on == self.paid_on for row in self._rows())
        return "" if is_current else "Alguno de esos pagos ya no consta abonado en esa fecha."

    def _rows(self) -> list[Payment]:
        return list(Payment.objects.filter(pk__in=self.payments).select_related("right", "party"))
