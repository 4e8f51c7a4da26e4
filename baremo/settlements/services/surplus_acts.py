"""What changes the surplus account, or puts off a closed year's difference, waits for an approver."""

from decimal import Decimal
from typing import ClassVar

from django.db.models import QuerySet
from django.urls import reverse

from baremo.core.countersignatures import Act
from baremo.core.formatting import euros
from baremo.core.models import Party, User
from baremo.core.money import to_cents
from baremo.deficit.models import Right
from baremo.settlements.intake.terms import item_name
from baremo.settlements.models import InstalmentPlan, Release, Year
from baremo.settlements.rules.records import Stream
from baremo.settlements.selectors.carried import Ledger
from baremo.settlements.selectors.surplus import opening_balances, surpluses
from baremo.settlements.services import debts, surplus


class NewOpeningBalance(Act):
    key: ClassVar[str] = "settlements.opening_balance"

    year: int
    amount: Decimal
    source: str

    def title(self) -> str:
        return f"Saldo inicial de {euros(self.amount)} del superávit de {self.year}"

    def facts(self) -> dict[str, str]:
        facts = {"Ejercicio": str(self.year), "Saldo": euros(self.amount), "Fuente": self.source}
        earlier = opening_balances().get(self.year)
        return facts | ({"Sustituye a": euros(earlier.amount)} if earlier else {})

    def perform(self, officer: User) -> str:
        surplus.set_opening_balance(officer, self.year, self.amount, self.source)
        return reverse("settlements:surplus")


class NewRelease(Act):
    key: ClassVar[str] = "settlements.release"

    use: str
    from_year: int
    amount: Decimal
    provision: str
    to_year: int
    stream: Stream = Stream.CHARGES
    period: int = 1
    party: str = ""
    right: int = 0
    """Its year."""

    def title(self) -> str:
        return f"Liberación de {euros(self.amount)} del superávit de {self.from_year}"

    def facts(self) -> dict[str, str]:
        draft = Release(use=self.use, to_year=self.to_year, period=self.period, amount_cents=to_cents(self.amount))
        draft.party, draft.right = Party.objects.filter(key=self.party).first(), self._rights().first()
        facts = {"Importe": euros(self.amount), "Destino": draft.destination, "Disposición": self.provision}
        if self.use == Release.Use.PAYMENT:
            facts["Se paga con las cuentas de"] = str(self.to_year)
        if Year.objects.filter(number__in=(self.from_year, self.to_year), is_split=True).exists():
            facts["Flujo"] = self.stream.label
        if found := surpluses().get(self.from_year):
            facts[f"Disponible de {self.from_year}, al pedirlo"] = euros(found.available)
            if not found.is_final:
                facts["Aviso"] = f"El ejercicio {self.from_year} no está cerrado: esto reduce su resultado."
        return facts

    def obstacle(self) -> str:
        return surplus.overdraft(self.from_year, self.amount)

    def perform(self, officer: User) -> str:
        drawn, stream = (officer, self.from_year, self.amount, self.provision), self.stream
        if self.use == Release.Use.REPAYMENT:
            surplus.release_to_right(*drawn, year=self.to_year, right=self._rights().get(), stream=stream)
        elif self.use == Release.Use.PAYMENT:
            surplus.release_to_party(*drawn, year=self._year(), party=Party.objects.get(key=self.party), stream=stream)
        else:
            surplus.release_to_income(*drawn, year=self._year(), period=self.period, stream=stream)
        return reverse("settlements:surplus")

    def _year(self) -> Year:
        return Year.objects.get(number=self.to_year)

    def _rights(self) -> QuerySet[Right]:
        return Right.objects.filter(year=self.right)


class ReleaseAnnulment(Act):
    key: ClassVar[str] = "settlements.release_annulment"

    release: int
    reason: str

    def title(self) -> str:
        return f"Anulación de una liberación del superávit de {self._release().from_year}"

    def facts(self) -> dict[str, str]:
        release = self._release()
        facts = {"Importe": euros(release.amount), "Destino": release.destination, "Disposición": release.provision}
        if release.use == Release.Use.INCOME:
            facts["Efecto"] = (
                f"Lo que {release.to_year} ya haya liquidado con él se descuenta en su próxima liquidación."
            )
            if (
                (receiver := surpluses().get(release.to_year))
                and receiver.balance < release.amount
                and receiver.released
            ):
                facts["Aviso"] = (
                    f"De {release.to_year} ya se han liberado {euros(receiver.released)}. "
                    "Sin este ingreso, puede quedar en déficit."
                )
        return facts | {"Motivo de la anulación": self.reason}

    def perform(self, officer: User) -> str:
        surplus.annul_release(officer, self._release(), self.reason)
        return reverse("settlements:surplus")

    def _release(self) -> Release:
        return Release.objects.get(pk=self.release)


class Instalments(Act):
    key: ClassVar[str] = "settlements.instalments"

    year: int
    settled: int
    item: str
    party: str
    left: Decimal
    first_year: int
    count: int
    source: str

    def title(self) -> str:
        return f"Fraccionamiento de la diferencia de {self.settled} de {self._party()}"

    def facts(self) -> dict[str, str]:
        return {
            "Partida": f"{item_name(self.item)} de {self.settled}",
            "Le queda por cobrar" if self.left > 0 else "Le queda por pagar": euros(abs(self.left)),
            "Plazos": f"{InstalmentPlan(first_year=self.first_year, count=self.count)}, sin intereses",
            "Resolución": self.source,
        }

    def obstacle(self) -> str:
        left = {(found.due.year, found.due.item, found.key): found.left for found in Ledger(self._year()).differences()}
        if left.get((self.settled, self.item, self.party)) != self.left:
            return "La diferencia ha cambiado, o ya se ha liquidado, desde que se pidió."
        return ""

    def perform(self, officer: User) -> str:
        terms = (officer, self._year(), self.settled, self.item, self._party())
        debts.plan_instalments(*terms, first_year=self.first_year, count=self.count, source=self.source)
        return reverse("settlements:costs", args=[self.year])

    def _year(self) -> Year:
        return Year.objects.get(number=self.year)

    def _party(self) -> Party:
        return Party.objects.get(key=self.party)


ACTS = (NewOpeningBalance, NewRelease, ReleaseAnnulment, Instalments)
