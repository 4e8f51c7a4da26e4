"""A year's terms. They may change, since each settlement seals its own copy. Rates and energies are exact text."""

from dataclasses import replace
from decimal import Decimal

from django.db import models
from django.urls import reverse
from msgspec import convert, to_builtins

from baremo.core.audit import subject_of
from baremo.core.models import Audited, Party
from baremo.core.money import from_cents
from baremo.settlements.models.base import Entry, Extended
from baremo.settlements.rules.charges import quota_name
from baremo.settlements.rules.records import Profile, Quota, Regime


class Year(Extended):
    number = models.PositiveSmallIntegerField(unique=True)
    regime_key = models.CharField(max_length=20, choices=[(regime.value, regime.label) for regime in Regime])
    estimated_income_cents = models.PositiveBigIntegerField()
    deposit_iban = models.CharField(max_length=34, blank=True)
    confirmed_deposit_iban = models.CharField(max_length=34, blank=True)
    ministry = models.ForeignKey(Party, models.PROTECT, related_name="+")
    """Gets a copy of each settlement (annex I.11.5)."""
    is_synthetic = models.BooleanField(default=False)
    is_split = models.BooleanField(default=False)
    """Whether tolls and charges are three streams."""

    later_field = "is_split"
    sealed = ("number", "regime_key", "estimated_income_cents", "deposit_iban", "confirmed_deposit_iban", "ministry_id")

    class Meta:
        ordering = ["-number"]

    def __str__(self) -> str:
        return f"Ejercicio {self.number}" + (" (datos sintéticos)" if self.is_synthetic else "")

    def get_absolute_url(self) -> str:
        return reverse("settlements:year", args=[self.number])

    @property
    def subject(self) -> str:
        return subject_of(self)

    @property
    def regime(self) -> Regime:
        return Regime(self.regime_key)

    @property
    def deposit_account(self) -> str:
        return self.deposit_iban if self.deposit_iban == self.confirmed_deposit_iban else ""

    @property
    def estimated_income(self) -> Decimal:
        return from_cents(self.estimated_income_cents)


class Member(Audited):
    year = models.ForeignKey(Year, models.PROTECT, related_name="members")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    declares = models.BooleanField()
    profile = models.CharField(max_length=30, default=Profile.GENERAL.value)
    purchased_mwh = models.CharField(max_length=40, blank=True)
    iban = models.CharField(max_length=34, blank=True)
    confirmed_iban = models.CharField(max_length=34, blank=True)
    """The last one that an approver confirmed. An account is used only while the two are the same."""

    sealed = ("year_id", "party_id", "declares", "profile", "purchased_mwh", "iban", "confirmed_iban")

    class Meta:
        ordering = ["party__key"]
        constraints = [models.UniqueConstraint(fields=["year", "party"], name="settlement_member_unique")]

    def __str__(self) -> str:
        return str(self.party)


class Charge(Extended):
    year = models.ForeignKey(Year, models.PROTECT, related_name="charges")
    key = models.CharField(max_length=64)
    on_tariffs = models.CharField(max_length=40, default="0")
    on_tolls = models.CharField(max_length=40, default="0")
    beneficiary = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    stored_quotas = models.JSONField(default=list)
    """Its rates, in place of the two above, if they change within the year or include one on charges."""

    later_field = "stored_quotas"
    sealed = ("year_id", "key", "on_tariffs", "on_tolls", "beneficiary_id")

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["year", "key"], name="settlement_charge_unique")]

    def __str__(self) -> str:
        return quota_name(self.key)

    @property
    def quota(self) -> Quota:
        return Quota(self.key, Decimal(self.on_tariffs), Decimal(self.on_tolls))

    @property
    def quotas(self) -> list[Quota]:
        return convert(self.stored_quotas, list[Quota]) or [self.quota]

    def set_quotas(self, quotas: list[Quota]) -> None:
        rated = sorted((replace(q, key=self.key) for q in quotas if not q.is_nil), key=lambda q: q.first_period)
        plain = next((quota for quota in rated if quota.is_whole_year and not quota.on_charges), None)
        self.on_tariffs, self.on_tolls = (f"{plain.on_tariffs:f}", f"{plain.on_tolls:f}") if plain else ("0", "0")
        self.stored_quotas = [] if plain else to_builtins(rated)


class Reducer(Entry, Audited):
    """A small distributor's authorised coefficient. Where two overlap, the later entry holds."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    first_year = models.PositiveSmallIntegerField()
    thousandths = models.PositiveSmallIntegerField()
    workings = models.TextField()
    source = models.CharField(max_length=300)

    sealed = ("party_id", "first_year", "thousandths")

    class Meta:
        ordering = ["pk"]

    @property
    def value(self) -> Decimal:
        return Decimal(self.thousandths).scaleb(-3)
