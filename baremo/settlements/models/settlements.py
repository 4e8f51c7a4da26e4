from decimal import Decimal
from functools import cached_property

from django.conf import settings
from django.db import models
from django.db.models import F, Q
from django.urls import reverse
from msgspec import convert

from baremo.core.audit import subject_of
from baremo.core.digests import digest_of
from baremo.core.models import Frozen, ParameterSet, Party, StoredFile, notices
from baremo.core.money import from_cents
from baremo.settlements.models.base import Entry
from baremo.settlements.models.years import Year
from baremo.settlements.rules.records import DEPOSIT, Inputs, Result


class Settlement(Entry):
    """A sealed calculation with its own copy of all that it read. Approval adds who, when and its effects."""

    class Kind(models.TextChoices):
        MONTHLY = "mensual", "Liquidación provisional"
        DEFINITIVE = "definitiva", "Liquidación definitiva"
        INSPECTION = "inspeccion", "Nueva liquidación por inspección"
        APPEAL = "recurso", "Nueva liquidación por recurso"

    class State(models.TextChoices):
        PENDING = "pendiente", "Pendiente de aprobación"
        APPROVED = "aprobada", "Aprobada"
        DISCARDED = "descartada", "Descartada"

    REVISIONS = (Kind.INSPECTION, Kind.APPEAL)

    year = models.ForeignKey(Year, models.PROTECT, related_name="settlements")
    kind = models.CharField(max_length=20, choices=Kind)
    period = models.PositiveSmallIntegerField()
    reason = models.TextField(blank=True)
    previous = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    """The approved settlement whose balances it starts from."""
    parameter_set = models.ForeignKey(ParameterSet, models.PROTECT, related_name="+")
    rules_version = models.CharField(max_length=20)
    declaration_ids = models.JSONField()
    stored_inputs = models.JSONField()
    stored_result = models.JSONField()
    cautions = models.JSONField()
    sha256 = models.CharField(max_length=64)
    income_cents = models.BigIntegerField()
    costs_cents = models.BigIntegerField()
    coefficient_millionths = models.PositiveIntegerField(null=True)

    state = models.CharField(max_length=20, choices=State, default=State.PENDING)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    decided_on = models.DateField(null=True)
    discarded_because = models.TextField(blank=True)
    number = models.PositiveSmallIntegerField(null=True)
    due_on = models.DateField(null=True)
    debt_cents = models.JSONField(default=dict)
    """By party key, what a closing put into its collection right. For the deposit account, what 0.1.0 prepaid."""
    right_url = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["year", "number"], name="settlement_number_unique"),
            models.UniqueConstraint(fields=["previous"], condition=Q(state="aprobada"), name="settlement_one_sequel"),
            models.UniqueConstraint(fields=["year"], condition=Q(state="pendiente"), name="settlement_one_pending"),
            models.CheckConstraint(
                condition=~Q(state="aprobada")
                | Q(number__isnull=False, due_on__isnull=False, decided_by__isnull=False)
                & ~Q(decided_by=F("entered_by")),
                name="settlement_two_people",
            ),
        ]

    def __str__(self) -> str:
        if self.kind == self.Kind.DEFINITIVE:
            return f"{self.get_kind_display()} de {self.year.number}"
        return f"{self.get_kind_display()} {self.period}/{self.year.number}"

    def get_absolute_url(self) -> str:
        return reverse("settlements:settlement", args=[self.pk])

    def is_frozen(self) -> bool:
        return self.state != self.State.PENDING

    @property
    def subject(self) -> str:
        return subject_of(self)

    @property
    def reference(self) -> str:
        return f"LIQ-{self.year.number}-{self.number:02}" if self.number else f"LIQ-{self.year.number}-borrador"

    @property
    def is_approved(self) -> bool:
        return self.state == self.State.APPROVED

    @property
    def is_revision(self) -> bool:
        return self.kind in self.REVISIONS

    @cached_property
    def inputs(self) -> Inputs:
        return convert(self.stored_inputs, Inputs, str_keys=True)

    @cached_property
    def result(self) -> Result:
        return convert(self.stored_result, Result)

    @property
    def income(self) -> Decimal:
        return from_cents(self.income_cents)

    @property
    def costs(self) -> Decimal:
        return from_cents(self.costs_cents)

    @property
    def coefficient(self) -> Decimal | None:
        return None if self.coefficient_millionths is None else Decimal(self.coefficient_millionths).scaleb(-6)

    @property
    def to_debt(self) -> dict[str, Decimal]:
        return {key: from_cents(amount) for key, amount in self.debt_cents.items()}

    @property
    def repaid(self) -> Decimal | None:
        return self.to_debt.get(DEPOSIT)

    def digest(self) -> str:
        what = [self.year.number, self.kind, self.period, self.reason, self.previous_id, self.declaration_ids]
        totals = [self.income_cents, self.costs_cents, self.coefficient_millionths]
        return digest_of([what, totals, self.stored_inputs, self.stored_result, self.cautions])


class Notice(notices.Notice):
    """An approved settlement, served on one party."""

    settlement = models.ForeignKey(Settlement, models.PROTECT, related_name="notices")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    is_copy = models.BooleanField(default=False)
    """The ministry's, which shows every party."""
    balance_cents = models.BigIntegerField(null=True)

    email = (
        "Tiene una liquidación en Baremo",
        "Se le ha notificado una liquidación. Entre con su cuenta para verla.\n",
    )

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["settlement", "party", "is_copy"], name="settlement_notice_unique")
        ]

    def get_absolute_url(self) -> str:
        if self.is_copy:
            return reverse("settlements:settlement", args=[self.settlement_id])
        return reverse("settlements:position", args=[self.settlement_id, self.party.key])

    @property
    def balance(self) -> Decimal | None:
        return None if self.balance_cents is None else from_cents(self.balance_cents)


class Issued(Frozen):
    """A document of an approved settlement. It is laid out when first asked for, and is the same file ever after."""

    settlement = models.ForeignKey(Settlement, models.PROTECT, related_name="documents")
    name = models.CharField(max_length=150)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["settlement", "name"], name="settlement_document_unique")]
