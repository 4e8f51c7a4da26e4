from datetime import date
from decimal import Decimal

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from baremo.cases.models import Calculation
from baremo.core.models import Party
from baremo.deficit.models.base import Audited, Shared, rate, thousands


class Right(Audited):
    """The right to recover what was put in to cover one year's shortfall."""

    year = models.PositiveSmallIntegerField(unique=True)
    term = models.PositiveSmallIntegerField()
    is_assignable = models.BooleanField()
    sealed = ("year", "term", "is_assignable")

    class Meta:
        ordering = ["year"]

    def __str__(self) -> str:
        return f"{'Déficit' if self.year == 2013 else 'Desajuste'} de {self.year}"

    def get_absolute_url(self) -> str:
        return reverse("deficit:right", args=[self.year])

    @property
    def years(self) -> range:
        """Those in which it is paid."""
        return range(self.year + 1, self.year + self.term + 1)

    @property
    def starts_on(self) -> date:
        return date(self.years[0], 1, 1)

    def terms_in_force(self) -> "Terms":
        return self.terms.latest("pk")


class Terms(Audited):
    """A version of a right's amount and rates. Until it has rates, it may pay a provisional annuity."""

    right = models.ForeignKey(Right, models.PROTECT, related_name="terms")
    amount_cents = models.BigIntegerField()
    closing_date = models.DateField()
    initial_rate_units = models.IntegerField(null=True)
    final_rate_units = models.IntegerField(null=True)
    provisional_cents = models.BigIntegerField(null=True)
    regularised_on = models.DateField()
    """Differences with what was paid before earn interest until this day."""
    reason = models.CharField(max_length=400)
    source_url = models.CharField(max_length=200, blank=True)
    calculation = models.ForeignKey(Calculation, models.PROTECT, null=True, related_name="+")
    set_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    set_at = models.DateTimeField(default=timezone.now)
    sealed = (
        "right_id",
        "amount_cents",
        "closing_date",
        "initial_rate_units",
        "final_rate_units",
        "provisional_cents",
        "regularised_on",
    )

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=Q(initial_rate_units=None, final_rate_units=None)
                | Q(initial_rate_units__isnull=False, final_rate_units__isnull=False, provisional_cents=None),
                name="terms_rates_or_provisional",
            )
        ]

    @property
    def amount(self) -> Decimal:
        return thousands(self.amount_cents)

    @property
    def provisional_annuity(self) -> Decimal | None:
        return None if self.provisional_cents is None else thousands(self.provisional_cents)

    @property
    def initial_rate(self) -> Decimal | None:
        return rate(self.initial_rate_units)

    @property
    def final_rate(self) -> Decimal | None:
        return rate(self.final_rate_units)


class InitialShare(Shared):
    right = models.ForeignKey(Right, models.PROTECT, related_name="initial_shares")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    sealed = ("right_id", "party_id", "share_units")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["right", "party"], name="initial_share_unique")]


class EarlyRepayment(Audited):
    """A surplus applied to a right at the end of a year (Ley 24/2013 art. 19.4)."""

    right = models.ForeignKey(Right, models.PROTECT, related_name="early_repayments")
    year = models.PositiveSmallIntegerField()
    amount_cents = models.BigIntegerField()
    reason = models.CharField(max_length=400)
    source_url = models.CharField(max_length=200, blank=True)
    sealed = ("right_id", "year", "amount_cents")

    class Meta:
        ordering = ["pk"]

    @property
    def amount(self) -> Decimal:
        return thousands(self.amount_cents)
