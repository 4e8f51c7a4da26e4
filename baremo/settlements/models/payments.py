from decimal import Decimal

from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from baremo.core.models import Audited, Party
from baremo.core.money import from_cents
from baremo.settlements.models.base import AmountEntry, Entry
from baremo.settlements.models.settlements import Settlement
from baremo.settlements.models.years import Charge, Year
from baremo.settlements.rules.records import DEPOSIT, DEPOSIT_NAME


def owner_name(party: Party | None) -> str:
    return party.name if party else DEPOSIT_NAME


class Transfer(AmountEntry, Audited):
    """An order to pay. With no payer or no payee, that end is the deposit account."""

    class Kind(models.TextChoices):
        BALANCE = "saldo", "Saldo de la liquidación"
        FIXED = "retribucion_fija", "Retribución fija"
        CHARGE = "cuota", "Abono de una cuota"
        COMPENSATION = "compensacion", "Compensación específica"
        SHARE = "reparto", "Reparto de un impago"
        ARREARS = "atraso", "Ingreso de un impago"
        REFUND = "devolucion", "Devolución de un impago"
        REPAYMENT = "amortizacion", "Amortización anticipada de deuda"
        INTEREST = "intereses", "Intereses de demora"
        RETURN = "reintegro", "Reintegro de un pago indebido"
        RELEASE = "superavit", "Superávit liberado"

    INCIDENTAL = (Kind.INTEREST, Kind.RETURN)
    """They settle no balance."""
    CAUSED_BY_PAYING = (Kind.INTEREST, Kind.ARREARS, Kind.REFUND)

    year = models.ForeignKey(Year, models.PROTECT, related_name="transfers")
    settlement = models.ForeignKey(Settlement, models.PROTECT, null=True, related_name="transfers")
    kind = models.CharField(max_length=20, choices=Kind)
    payer = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    payee = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    due_on = models.DateField()
    paid_on = models.DateField(null=True)
    charge = models.ForeignKey(Charge, models.PROTECT, null=True, related_name="transfers")
    origin = models.ForeignKey("self", models.PROTECT, null=True, related_name="sequels")
    """The late or unpaid transfer that it follows from."""
    repayment = models.OneToOneField("deficit.Payment", models.PROTECT, null=True, related_name="+")
    workings = models.TextField(blank=True)

    sealed = (
        *("year_id", "settlement_id", "kind", "payer_id"),
        *("payee_id", "amount_cents", "due_on", "paid_on", "charge_id"),
    )

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(condition=Q(amount_cents__gt=0), name="transfer_positive"),
            models.CheckConstraint(
                condition=(Q(payer__isnull=False) | Q(payee__isnull=False)) & ~Q(payer=F("payee"), payee__isnull=False),
                name="transfer_two_ends",
            ),
        ]

    def __str__(self) -> str:
        return f"T-{self.year.number}-{self.pk:06}"

    def get_absolute_url(self) -> str:
        return reverse("settlements:transfer", args=[self.pk])

    def is_frozen(self) -> bool:
        return self.paid_on is not None

    @property
    def payer_key(self) -> str:
        return self.payer.key if self.payer else DEPOSIT

    @property
    def payee_key(self) -> str:
        return self.payee.key if self.payee else DEPOSIT

    @property
    def payer_name(self) -> str:
        return owner_name(self.payer)

    @property
    def payee_name(self) -> str:
        return owner_name(self.payee)

    @property
    def concept(self) -> str:
        about = self.settlement.reference if self.settlement else self.charge
        return self.get_kind_display() + (f", {about}" if about and self.kind != self.Kind.COMPENSATION else "")

    @property
    def is_defaulted(self) -> bool:
        return hasattr(self, "default")

    @property
    def is_overdue(self) -> bool:
        return self.paid_on is None and timezone.localdate() > self.due_on

    @property
    def status(self) -> str:
        if self.paid_on:
            return "Pagada con retraso" if self.paid_on > self.due_on else "Pagada"
        if self.is_defaulted:
            return "Impagada y repartida"
        return "Vencida" if self.is_overdue else "Pendiente"


class Default(AmountEntry, Audited):
    """The part of a transfer that was not paid, and who goes without it until it is."""

    transfer = models.OneToOneField(Transfer, models.PROTECT, related_name="default")
    shares_cents = models.JSONField()

    sealed = ("transfer_id", "amount_cents", "shares_cents")

    def is_frozen(self) -> bool:
        """Until money moves because of it, a mistaken one can be annulled."""
        shares = self.transfer.sequels.filter(kind=Transfer.Kind.SHARE)
        moved = Q(paid_on__isnull=False) | Q(sequels__isnull=False)
        return self.transfer.paid_on is not None or shares.filter(moved).exists()

    @property
    def shares(self) -> dict[str, Decimal]:
        return {key: from_cents(amount) for key, amount in sorted(self.shares_cents.items())}


class ChargeReceipt(AmountEntry, Audited):
    """What a party paid in of one charge, to be up to date through `period`. Negative if it got some back."""

    charge = models.ForeignKey(Charge, models.PROTECT, related_name="receipts")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    period = models.PositiveSmallIntegerField()
    paid_on = models.DateField()
    is_partial = models.BooleanField(default=False)
    """It did not bring the party up to date."""
    reverses = models.OneToOneField("self", models.PROTECT, null=True, related_name="reversal")
    """The mistaken receipt whose amount it takes back."""

    sealed = ("charge_id", "party_id", "period", "amount_cents", "paid_on")

    class Meta:
        ordering = ["pk"]


class BankDetails(Entry, Audited):
    """What a bank asks of an account's owner besides the IBAN. The latest counts. No party is the deposit account."""

    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    name = models.CharField(max_length=70, blank=True)
    nif = models.CharField(max_length=20, blank=True)
    """Used only if the party has none of its own."""
    suffix = models.CharField(max_length=3, default="000")
    street = models.CharField(max_length=140, blank=True)
    town = models.CharField(max_length=35, blank=True)
    country = models.CharField(max_length=2, blank=True)

    DATA = ("name", "nif", "suffix", "street", "town", "country")
    sealed = ("party_id", *DATA)
    predates_seals = False

    class Meta:
        ordering = ["pk"]
