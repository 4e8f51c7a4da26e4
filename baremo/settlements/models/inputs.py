"""What a settlement reads. Nothing is overwritten: the latest entry of its series is the one in force."""

from decimal import Decimal
from functools import cached_property

from django.db import models
from django.urls import reverse
from msgspec import convert

from baremo.core.models import Audited, Party, Upload
from baremo.core.money import from_cents
from baremo.settlements.intake.declarations import Line, amounts_of
from baremo.settlements.models.base import AmountEntry, Entry, Extended
from baremo.settlements.models.years import Year
from baremo.settlements.rules.records import Concept


class Declaration(Entry):
    """All of one party's figures for one period."""

    year = models.ForeignKey(Year, models.PROTECT, related_name="declarations")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    period = models.PositiveSmallIntegerField()
    version = models.PositiveIntegerField()
    stored_lines = models.JSONField()
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    receipt = models.CharField(max_length=20)
    received_on = models.DateField()
    reason = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["year", "party", "period", "version"], name="declaration_version_unique"),
            models.CheckConstraint(condition=models.Q(period__range=(1, 15)), name="declaration_period"),
        ]

    def get_absolute_url(self) -> str:
        page = reverse("settlements:declaration", args=[self.year.number, self.party.key, self.period])
        return f"{page}#version-{self.version}"

    @cached_property
    def lines(self) -> list[Line]:
        return convert(self.stored_lines, list[Line])

    @cached_property
    def amounts(self) -> dict[Concept, Decimal]:
        return amounts_of(self.lines)


class CostEntry(AmountEntry, Extended):
    year = models.ForeignKey(Year, models.PROTECT, related_name="costs")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    item = models.CharField(max_length=64)
    period = models.PositiveSmallIntegerField(null=True)
    is_priority = models.BooleanField(default=False)
    source = models.CharField(max_length=300, blank=True)
    indexing = models.TextField(blank=True)
    """The workings of a provisional amount."""
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    stream = models.CharField(max_length=20, blank=True)

    later_field = "stream"
    sealed = ("year_id", "party_id", "item", "period", "is_priority", "amount_cents")

    class Meta:
        ordering = ["pk"]


class OnAccount(AmountEntry, Audited):
    """What a party was paid for a year that was settled outside Baremo."""

    year_number = models.PositiveSmallIntegerField()
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    item = models.CharField(max_length=64)

    sealed = ("year_number", "party_id", "item", "amount_cents", "entered_by_id")

    class Meta:
        ordering = ["pk"]


class DebtEntry(AmountEntry, Audited):
    """One year of a debt that is not a collection right of the register. Its amount is that year's annuity."""

    name = models.CharField(max_length=64)
    year_number = models.PositiveSmallIntegerField()
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    outstanding_cents = models.BigIntegerField()
    source = models.CharField(max_length=300, blank=True)

    predates_seals = False
    sealed = ("name", "year_number", "party_id", "amount_cents", "outstanding_cents", "entered_by_id")

    class Meta:
        ordering = ["pk"]

    @property
    def outstanding(self) -> Decimal:
        """At 31 December."""
        return from_cents(self.outstanding_cents)


class InstalmentPlan(Entry, Audited):
    """Spreads one party's difference on one item of a closed year over equal yearly parts."""

    year_number = models.PositiveSmallIntegerField()
    item = models.CharField(max_length=64)
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    first_year = models.PositiveSmallIntegerField()
    count = models.PositiveSmallIntegerField()
    carried_cents = models.BigIntegerField()
    """What settlements had carried of the difference before the plan, which is not spread."""
    source = models.CharField(max_length=300)

    predates_seals = False
    sealed = ("year_number", "item", "party_id", "first_year", "count", "carried_cents", "entered_by_id")

    class Meta:
        ordering = ["pk"]

    def __str__(self) -> str:
        if self.count == 1:
            return f"Un solo plazo, en {self.first_year}"
        return f"{self.count} plazos anuales, de {self.first_year} a {self.first_year + self.count - 1}"
