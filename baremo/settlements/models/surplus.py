"""The surplus account. What a year settled in Baremo puts into it is read from its latest approved settlement."""

from django.db import models
from django.db.models import Q

from baremo.core.models import Audited, Party
from baremo.settlements.models.base import AmountEntry
from baremo.settlements.models.payments import Transfer
from baremo.settlements.rules.records import Stream


class OpeningBalance(AmountEntry, Audited):
    """What was left of the surplus of a year settled outside Baremo. A year's latest entry is the one in force."""

    year_number = models.PositiveSmallIntegerField()
    source = models.CharField(max_length=300)

    predates_seals = False
    sealed = ("year_number", "amount_cents", "source", "entered_by_id")

    class Meta:
        ordering = ["pk"]


class Release(AmountEntry, Audited):
    """A part of one year's surplus, put to the use that a provision gives it."""

    class Use(models.TextChoices):
        INCOME = "ingreso", "Ingreso de un ejercicio"
        PAYMENT = "pago", "Pago a un sujeto"
        REPAYMENT = "amortizacion", "Amortización de un derecho de cobro"

    from_year = models.PositiveSmallIntegerField()
    use = models.CharField(max_length=20, choices=Use)
    provision = models.CharField(max_length=300)
    stream = models.CharField(max_length=20, default=Stream.CHARGES.value)
    to_year = models.PositiveSmallIntegerField()
    """The year that takes the income or makes the payment, or on whose 31 December the right is repaid."""
    period = models.PositiveSmallIntegerField(null=True)
    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    transfer = models.OneToOneField(Transfer, models.PROTECT, null=True, related_name="+")
    right = models.ForeignKey("deficit.Right", models.PROTECT, null=True, related_name="+")
    annulled_because = models.TextField(blank=True)

    predates_seals = False
    sealed = (
        *("from_year", "use", "amount_cents", "provision", "stream", "to_year", "period"),
        *("party_id", "transfer_id", "right_id", "annulled_because", "entered_by_id"),
    )

    class Meta:
        ordering = ["pk"]
        constraints = [models.CheckConstraint(condition=Q(amount_cents__gt=0), name="release_positive")]

    def is_frozen(self) -> bool:
        return bool(self.annulled_because)

    @property
    def destination(self) -> str:
        if self.use == self.Use.INCOME:
            return f"Ingreso de {self.to_year}, desde el periodo {self.period}"
        if self.use == self.Use.PAYMENT:
            return f"Pago a {self.party}"
        return f"Amortización: {self.right}, a 31/12/{self.to_year}"
