from dataclasses import dataclass
from datetime import date
from decimal import Decimal

import msgspec
from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from baremo.core.formatting import month_name
from baremo.core.models import Frozen, Party
from baremo.core.money import ZERO, from_cents
from baremo.deficit.models.base import Audited
from baremo.deficit.models.rights import Right, Terms
from baremo.deficit.rules.payments import Interest, Part


class Order(Frozen):
    """A month whose payments have been ordered. Months without one are taken as paid elsewhere."""

    year = models.PositiveSmallIntegerField()
    month = models.PositiveSmallIntegerField()
    ordered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    ordered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["year", "month"]
        constraints = [
            models.UniqueConstraint(fields=["year", "month"], name="order_month_unique"),
            models.CheckConstraint(condition=Q(month__range=(1, 12)), name="order_month_valid"),
        ]

    def __str__(self) -> str:
        return month_name(self.year, self.month)


@dataclass(frozen=True)
class Workings:
    """A payment is what its holder is due, as a `part` or as `interest`, less what was ordered before."""

    annuity: Decimal = ZERO
    part: Part | None = None
    ordered_before: Decimal = ZERO
    interest: Interest | None = None


class Payment(Audited):
    """An amount for a holder. It never changes: a later one makes up any difference."""

    class Kind(models.TextChoices):
        INSTALMENT = "mensualidad", "Mensualidad"
        ASSIGNMENT = "cesion", "Regularización por cesión"
        TERMS = "anualidad", "Regularización de la anualidad"
        INTEREST = "intereses", "Intereses de la regularización"
        EARLY = "anticipada", "Amortización anticipada"

    right = models.ForeignKey(Right, models.PROTECT, related_name="payments")
    terms = models.ForeignKey(Terms, models.PROTECT, related_name="+")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    year = models.PositiveSmallIntegerField()
    month = models.PositiveSmallIntegerField()
    """The one in which it accrues."""
    amount_cents = models.BigIntegerField()
    stored_workings = models.JSONField()
    order = models.ForeignKey(Order, models.PROTECT, null=True, related_name="payments")
    """The month that pays it. An early repayment has none, since a surplus pays it."""
    paid_on = models.DateField(null=True)
    created_at = models.DateTimeField(default=timezone.now)
    sealed = ("right_id", "party_id", "kind", "year", "month", "amount_cents", "stored_workings", "order_id", "paid_on")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        return self.label

    def get_absolute_url(self) -> str:
        return reverse("deficit:payment", args=[self.pk])

    def is_frozen(self) -> bool:
        return self.paid_on is not None

    @property
    def amount(self) -> Decimal:
        return from_cents(self.amount_cents)

    @property
    def concept(self) -> str:
        return f"{self.get_kind_display()}, {month_name(self.year, self.month)}"

    @property
    def label(self) -> str:
        return f"{self.right}. {self.concept}"

    @property
    def is_payable(self) -> bool:
        is_due = self.order_id is not None or (
            self.kind == self.Kind.EARLY and self.earliest_day <= timezone.localdate()
        )
        return self.paid_on is None and is_due

    @property
    def earliest_day(self) -> date:
        """An early repayment goes by the holdings of 31 December, which are not known sooner."""
        return date(self.year, self.month, 31 if self.kind == self.Kind.EARLY else 1)

    @property
    def workings(self) -> Workings:
        return msgspec.convert(self.stored_workings, Workings)
