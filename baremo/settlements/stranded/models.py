from decimal import Decimal

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from django.utils import timezone

from baremo.cases.models import Calculation, Case
from baremo.core.models import Audited, Frozen, ParameterSet, Party, StoredFile
from baremo.core.models.parameters import DatedParameterRow
from baremo.core.money import from_cents
from baremo.settlements.stranded.rules.currency import Currency
from baremo.settlements.stranded.rules.plans import Ground

GROUNDS = [(ground.value, ground.label) for ground in Ground]


class CoalPremium(DatedParameterRow):
    plant = models.CharField("central", max_length=40)
    foreseen = models.CharField("producción prevista (GWh)", max_length=60)
    foreseen_old = models.CharField("más de 25 años (GWh)", max_length=60)
    permanent = models.CharField("prima permanente", max_length=60)
    old = models.CharField("prima de más de 25 años", max_length=60)
    adjustment = models.CharField("ajuste", max_length=60)
    technology = models.CharField("incentivo GICC", max_length=60)

    class Meta:
        verbose_name = "prima al carbón"
        verbose_name_plural = "primas al carbón"
        constraints = [models.UniqueConstraint(fields=["parameter_set", "plant", "period"], name="coal_premium_unique")]

    def __str__(self) -> str:
        return f"{self.plant} · {self.period}"


class Entry(Frozen):
    """Something a person typed. Its `_cents` are hundredths of `currency`, as they were typed."""

    currency = models.CharField(max_length=10)
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True

    def typed(self, name: str) -> Decimal | None:
        stored = getattr(self, f"{name}_cents")
        return None if stored is None else from_cents(stored)

    def in_euros(self, name: str) -> Decimal:
        return Currency(self.currency).to_euros(self.typed(name) or Decimal(0))


class Figures(Entry, Audited):
    """A version of a year's own figures. The latest counts."""

    year = models.PositiveSmallIntegerField()
    rate = models.CharField(max_length=20)
    tariff_price = models.CharField(max_length=20, blank=True)
    fixed_cents = models.BigIntegerField(null=True)
    maximum_cents = models.BigIntegerField(null=True)
    deviations_cents = models.BigIntegerField(null=True)
    correction_cents = models.BigIntegerField(null=True)
    source = models.TextField()

    sealed = (
        *("year", "currency", "rate", "tariff_price"),
        *("fixed_cents", "maximum_cents", "deviations_cents", "correction_cents"),
    )

    class Meta:
        ordering = ["pk"]

    @property
    def percent(self) -> Decimal:
        return Decimal(self.rate)

    @property
    def price(self) -> Decimal | None:
        return Decimal(self.tariff_price) if self.tariff_price else None


class Closing(Frozen):
    """A year's ledger, sealed as an officer proposed it. A second person closes it or sends it back."""

    year = models.PositiveSmallIntegerField()
    parameter_set = models.ForeignKey(ParameterSet, models.PROTECT, related_name="+")
    rules_version = models.CharField(max_length=20)
    inputs = models.JSONField()
    workings = models.JSONField()
    sha256 = models.CharField(max_length=64)
    proposed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    proposed_at = models.DateTimeField(default=timezone.now)
    closed_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    closed_at = models.DateTimeField(null=True)
    return_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["year", "pk"]
        constraints = [
            models.UniqueConstraint(fields=["year"], condition=Q(closed_by__isnull=False), name="ctc_year_closed_once"),
            models.CheckConstraint(condition=~Q(closed_by=F("proposed_by")), name="ctc_two_people"),
        ]

    def __str__(self) -> str:
        return f"Cierre de {self.year} de los CTC"

    def get_absolute_url(self) -> str:
        return reverse("stranded:year", args=[self.year])

    def is_frozen(self) -> bool:
        return bool(self.closed_by_id or self.return_reason)


class LedgerLine(Frozen):
    closing = models.ForeignKey(Closing, models.PROTECT, related_name="lines")
    component = models.CharField(max_length=20)
    company = models.CharField(max_length=64, blank=True)
    plan = models.CharField(max_length=40, blank=True)
    opening_cents = models.PositiveBigIntegerField()
    transferred_cents = models.BigIntegerField()
    interest_cents = models.PositiveBigIntegerField()
    market_cents = models.PositiveBigIntegerField()
    due_cents = models.PositiveBigIntegerField()
    paid_cents = models.PositiveBigIntegerField()
    written_off_cents = models.PositiveBigIntegerField()

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["closing", "component", "company", "plan"], name="ctc_line_unique"),
            models.CheckConstraint(
                condition=Q(
                    opening_cents__gte=F("market_cents")
                    + F("paid_cents")
                    + F("written_off_cents")
                    - F("transferred_cents")
                    - F("interest_cents")
                ),
                name="ctc_balance_not_negative",
            ),
        ]


class PlanRequest(Entry):
    """A company's petition under art. 18.3. It changes no more once its expediente is open."""

    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    ground = models.CharField(max_length=20, choices=GROUNDS)
    value_cents = models.PositiveBigIntegerField()
    reasons = models.TextField()
    evidence = models.ManyToManyField(StoredFile, related_name="+")
    registry_number = models.CharField(max_length=20, unique=True)
    case = models.OneToOneField(Case, models.PROTECT, null=True, related_name="plan_request")

    class Meta:
        ordering = ["pk"]

    def is_frozen(self) -> bool:
        return self.case_id is not None

    @property
    def value(self) -> Decimal:
        return self.in_euros("value")


class PlanTerms(Entry, Audited):
    """A version of what an expediente proposes. The latest counts, and one with no value refuses the plan."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="plan_terms")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    ground = models.CharField(max_length=20, choices=GROUNDS)
    value_cents = models.PositiveBigIntegerField()
    instalment_cents = models.PositiveBigIntegerField()
    reasons = models.TextField()

    sealed = ("case_id", "party_id", "currency", "value_cents", "instalment_cents")

    class Meta:
        ordering = ["pk"]

    @property
    def company(self) -> str:
        return self.party.key.upper()

    @property
    def value(self) -> Decimal:
        return self.in_euros("value")

    @property
    def instalment(self) -> Decimal:
        return self.in_euros("instalment")


class PlanResult(Frozen):
    calculation = models.OneToOneField(Calculation, models.PROTECT, related_name="plan_result")
    assessment = models.JSONField()
