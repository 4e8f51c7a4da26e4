from datetime import date
from decimal import Decimal
from typing import TYPE_CHECKING

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.functions import Upper
from django.urls import reverse
from django.utils import timezone

from baremo.cases.wording import RESOLUTION, WORDINGS, Wording
from baremo.core.audit import subject_of
from baremo.core.calendars import DAY
from baremo.core.models import Frozen, Holiday, Job, ParameterSet, Party
from baremo.core.models.base import FrozenQuerySet
from baremo.core.money import from_cents

if TYPE_CHECKING:
    from baremo.cases.models.texts import TextVersion

APPEAL_MONTHS = 2


class State(models.TextChoices):
    INQUIRY = "instruccion", "Instrucción"
    PROPOSAL = "propuesta", "Propuesta"
    HEARING = "audiencia", "Audiencia"
    ASSESSMENT = "valoracion", "Valoración"
    AWAITING_APPROVAL = "pendiente", "Pendiente de aprobación"
    RESOLVED = "resuelto", "Resuelto"
    PUBLISHED = "publicado", "Publicado"
    ARCHIVED = "archivado", "Archivado"


EDITABLE = (State.INQUIRY, State.PROPOSAL, State.HEARING, State.ASSESSMENT)
APPROVED = (State.RESOLVED, State.PUBLISHED)
TAKING_FILINGS = (State.HEARING, State.ASSESSMENT, State.AWAITING_APPROVAL)


class Case(Frozen):
    """An expediente."""

    class Ground(models.TextChoices):
        COURT_RULING = "sentencia", "Ejecución de una sentencia"
        MATERIAL_ERROR = "error", "Error material, de hecho o aritmético"

    reference = models.CharField(max_length=40)
    procedure = models.CharField(max_length=40)
    year = models.PositiveSmallIntegerField()
    title = models.CharField(max_length=300)
    state = models.CharField(max_length=20, choices=State, default=State.INQUIRY)
    officer = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    parties = models.ManyToManyField(Party, related_name="cases")
    opened_at = models.DateTimeField(default=timezone.now)
    revision = models.PositiveIntegerField(default=0)
    """Goes up with every act that could change the resolution's text."""
    public_tables = models.JSONField(default=list)

    proposal = models.ForeignKey("Calculation", models.PROTECT, null=True, related_name="+")
    hearing_opened_on = models.DateField(null=True)
    hearing_days = models.PositiveSmallIntegerField(null=True)
    hearing_extension = models.PositiveSmallIntegerField(default=0)
    hearing_notified_end = models.DateField(null=True)
    hearing_is_urgent = models.BooleanField(default=False)
    terms_by_party = models.BooleanField(default=False)
    """Whether each party's term runs from its own notification. Hearings that 0.1.0 opened keep their one date."""

    prepared_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    approved = models.ForeignKey("Calculation", models.PROTECT, null=True, related_name="+")
    approved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    approved_on = models.DateField(null=True)
    session = models.JSONField(default=dict)
    """Who sat when it was approved, by the fields of `IssuingBody`."""
    awaits_signatures = models.BooleanField(default=False)
    """Approved, and kept from the parties until the body's signatories have signed it."""
    published_on = models.DateField(null=True)
    gazette_reference = models.CharField(max_length=40, blank=True)
    order_reference = models.CharField(max_length=60, blank=True)
    """The ministerial order that adopts a proposal or a report. It is then the order that the BOE publishes."""
    order_dated = models.DateField(null=True)

    rectifies = models.ForeignKey("self", models.PROTECT, null=True, related_name="rectifications")
    rectification_ground = models.CharField(max_length=20, choices=Ground, blank=True)
    rectification_reason = models.TextField(blank=True)

    class Meta:
        ordering = ["-year", "-pk"]
        constraints = [
            models.UniqueConstraint(Upper("reference"), name="case_reference_unique"),
            models.CheckConstraint(
                condition=~Q(state__in=APPROVED) | Q(approved__isnull=False, approved_by__isnull=False),
                name="case_resolved_is_approved",
            ),
            models.CheckConstraint(condition=~Q(approved_by=models.F("prepared_by")), name="case_two_people"),
        ]

    def __str__(self) -> str:
        return self.reference

    def get_absolute_url(self) -> str:
        return reverse("cases:case", args=[self.pk])

    def is_frozen(self) -> bool:
        return self.state in (State.PUBLISHED, State.ARCHIVED)

    def get_state_display(self) -> str:  # type: ignore[no-redef]
        return "Pendiente de firma" if self.awaits_signatures else self.state_label(self.state)

    def state_label(self, state: str) -> str:
        return self.wording.states.get(state, State(state).label)

    @property
    def wording(self) -> Wording:
        return WORDINGS.get(self.procedure, RESOLUTION)

    @property
    def subject(self) -> str:
        return subject_of(self)

    @property
    def is_editable(self) -> bool:
        return self.state in EDITABLE

    @property
    def takes_filings(self) -> bool:
        return self.state in TAKING_FILINGS

    @property
    def hearing_ends_on(self) -> date | None:
        """The public's last day, and the earliest of any party. A holiday added since moves it, and none removed."""
        if not (self.hearing_opened_on and self.hearing_days and self.hearing_notified_end):
            return None
        days = self.hearing_days + self.hearing_extension
        return max(self.hearing_notified_end, Holiday.calendar().add_business_days(self.hearing_opened_on, days))

    def term_of(self, party: Party | None) -> date | None:
        """The last day for a party's allegations, or with none for the public's."""
        called = self.notifications.filter(kind="audiencia", party=party).first() if party else None
        return called.last_day if called else self.hearing_ends_on

    @property
    def has_ended(self) -> bool:
        return self.approved_id is not None or self.is_frozen()

    @property
    def is_announced(self) -> bool:
        """Whether the parties may know what was approved."""
        return self.approved_id is not None and not self.awaits_signatures

    @property
    def effective_on(self) -> date | None:
        return self.published_on + DAY if self.published_on else None

    @property
    def appeal_ends_on(self) -> date | None:
        return Holiday.calendar().add_months(self.published_on, APPEAL_MONTHS) if self.published_on else None

    @property
    def appeal_spans_august(self) -> bool:
        """The courts do not count August (Ley 29/1998 art. 128.2), so the real term is then longer."""
        return self.published_on is not None and self.published_on.month in range(8 - APPEAL_MONTHS, 9)

    def latest_texts(self) -> dict[str, "TextVersion"]:
        """By key, the version of each text that counts."""
        return {version.key: version for version in self.texts.select_related("written_by", "inherited_from__case")}

    def latest_calculation(self) -> "Calculation | None":
        return self.calculations.order_by("-number").first()


class SealedCalculations(models.Manager["Calculation"]):
    def get_queryset(self) -> FrozenQuerySet["Calculation"]:
        return FrozenQuerySet(self.model, using=self._db).filter(staged_by=None)


class Calculation(Frozen):
    """A sealed result, with the versions that it read. Its procedure keeps the figures in tables of its own."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="calculations")
    number = models.PositiveIntegerField()
    parameter_set = models.ForeignKey(ParameterSet, models.PROTECT, related_name="+")
    rules_version = models.CharField(max_length=20)
    inputs = models.JSONField()
    total_cents = models.BigIntegerField()
    sha256 = models.CharField(max_length=64)
    created_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    created_at = models.DateTimeField(default=timezone.now)
    staged_by = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    """The job that is still writing its figures. Until it seals them there is no number, and `objects` hides it."""

    objects = SealedCalculations()  # type: ignore[misc]

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["case", "number"], condition=Q(staged_by=None), name="calculation_number_unique"
            )
        ]

    def __str__(self) -> str:
        return f"Cálculo {self.number} de {self.case.reference}"

    def get_absolute_url(self) -> str:
        return reverse(f"{self.case.procedure}:calculation", args=[self.pk])

    @property
    def total(self) -> Decimal:
        return from_cents(self.total_cents)


class Passage(Frozen):
    """The officer's wording of one narrative passage. The latest counts, and a blank one restores ours."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="passages")
    key = models.CharField(max_length=40)
    text = models.TextField(blank=True)
    written_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    written_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
