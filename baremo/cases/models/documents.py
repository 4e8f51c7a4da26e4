from datetime import date, datetime, timedelta
from typing import NamedTuple

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from baremo.cases.models.cases import Calculation, Case
from baremo.core.models import Frozen, Holiday, Notice, Party, StoredFile, Upload

DAYS_TO_OPEN = 10
"""Calendar days after which an unopened notification counts as refused (Ley 39/2015 art. 43.2)."""
LAPSED = "Rechazada por no abrirse"


class Visibility(models.TextChoices):
    STAFF = "interno", "Solo el regulador"
    OWNER = "interesado", "El regulador y su interesado"
    PUBLIC = "publico", "Público"


class Document(Frozen):
    class Kind(models.TextChoices):
        DRAFT = "borrador", "Borrador"
        PROPOSAL = "propuesta", "Propuesta de resolución"
        RESOLUTION = "resolucion", "Resolución"
        FILING = "escrito", "Escrito recibido"
        OTHER = "otro", "Documento incorporado"

    case = models.ForeignKey(Case, models.PROTECT, related_name="documents")
    number = models.PositiveIntegerField()
    kind = models.CharField(max_length=20, choices=Kind)
    title = models.CharField(max_length=400)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    visibility = models.CharField(max_length=20, choices=Visibility, default=Visibility.STAFF)
    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    """Whose document it is. With none, its owner is whoever added it."""
    calculation = models.ForeignKey(Calculation, models.PROTECT, null=True, related_name="documents")
    revision = models.PositiveIntegerField()
    code = models.CharField(max_length=30, blank=True)
    """Printed on every page of an issued document, for anyone to verify it by."""
    added_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["case_id", "number"]
        constraints = [
            models.UniqueConstraint(fields=["case", "number"], name="document_number_unique"),
            models.UniqueConstraint(fields=["code"], condition=~Q(code=""), name="document_code_unique"),
        ]

    def __str__(self) -> str:
        return f"Documento {self.number}: {self.title}"

    def get_absolute_url(self) -> str:
        return reverse("cases:document", args=[self.pk])

    @property
    def was_received(self) -> bool:
        """Whether somebody filed or added it, as against its being rendered here."""
        return self.kind in (self.Kind.FILING, self.Kind.OTHER) and not self.code

    def get_kind_display(self) -> str:  # type: ignore[no-redef]
        return self.case.wording.documents.get(self.kind, self.Kind(self.kind).label)


class Served(NamedTuple):
    """The event from which a notification takes effect."""

    at: datetime
    how: str
    is_refusal: bool = False


class Notification(Notice):
    """What the regulator tells or asks of a party. Its content shows only once it is opened."""

    class Kind(models.TextChoices):
        HEARING = "audiencia", "Trámite de audiencia"
        NOTICE = "comunicacion", "Comunicación"
        INFORMATION = "informacion", "Requerimiento de información"
        CORRECTED_FILE = "fichero", "Requerimiento de fichero corregido"

    case = models.ForeignKey(Case, models.PROTECT, related_name="notifications")
    party = models.ForeignKey(Party, models.PROTECT, related_name="notifications")
    kind = models.CharField(max_length=20, choices=Kind)
    title = models.CharField(max_length=200)
    body = models.TextField()
    documents = models.ManyToManyField(Document, related_name="+")
    days_to_answer = models.PositiveSmallIntegerField(null=True)
    sent_at = models.DateTimeField(default=timezone.now)
    was_unreachable = models.BooleanField(default=False)
    """The party had no account. What was never at its disposal is not refused by the passing of days."""

    email = (
        "Tiene una notificación en Baremo",
        "Hay una notificación a su disposición en el portal de Baremo. Entre con su cuenta para abrirla.\n\n"
        f"Si no la abre en {DAYS_TO_OPEN} días naturales, se entenderá rechazada (artículo 43 de la Ley 39/2015).\n",
    )

    class Meta:
        ordering = ["-pk"]

    def get_absolute_url(self) -> str:
        return reverse("cases:notification", args=[self.pk])

    @property
    def open_by(self) -> date:
        return timezone.localdate(self.sent_at) + timedelta(DAYS_TO_OPEN)

    @property
    def served(self) -> Served | None:
        """Of several events, the first counts (Ley 39/2015 art. 41.7). So opening it does not undo a refusal."""
        events = [record.served for record in self.records.all() if record.annulled_at is None]
        if self.opened_at:
            events.append(Served(self.opened_at, "Abierta"))
        if timezone.localdate() > self.open_by and not self.was_unreachable:
            lapsed_at = datetime.combine(self.open_by, datetime.max.time(), timezone.get_current_timezone())
            events.append(Served(lapsed_at, LAPSED, is_refusal=True))
        return min(events, default=None)

    @property
    def is_refused(self) -> bool:
        return (served := self.served) is not None and served.is_refusal

    @property
    def is_undelivered(self) -> bool:
        return self.was_unreachable and self.served is None

    @property
    def status(self) -> str:
        if served := self.served:
            return served.how
        return "Sin practicar" if self.was_unreachable else "Sin abrir"

    @property
    def extra_days(self) -> int:
        return sum(message.grants_days or 0 for message in self.messages.all())

    def _term_of(self, days: int) -> date:
        """It starts the day after it is served (arts. 30.3 and 43.2). Until then, the latest that it can end."""
        served = self.served
        return Holiday.calendar().add_business_days(timezone.localdate(served.at) if served else self.open_by, days)

    @property
    def answer_by(self) -> date | None:
        return None if self.days_to_answer is None else self._term_of(self.days_to_answer + self.extra_days)

    def is_late_on(self, day: date) -> bool:
        """For a reply sent that day, which counts on the next business day."""
        return (due := self.answer_by) is not None and Holiday.calendar().on_or_after(day) > due

    @property
    def term_days(self) -> int | None:
        """Before any extension."""
        return self.case.hearing_days if self.kind == self.Kind.HEARING else self.days_to_answer

    @property
    def days_extended(self) -> int:
        return self.extra_days + (self.case.hearing_extension if self.kind == self.Kind.HEARING else 0)

    @property
    def days_extendable(self) -> int:
        """Extensions add up to half the term at most (art. 32.1)."""
        return max(0, (self.term_days or 0) // 2 - self.days_extended)

    @property
    def last_day(self) -> date | None:
        """Of the term that it opens, to answer or to allege."""
        if self.kind != self.Kind.HEARING or (common := self.case.hearing_ends_on) is None:
            return self.answer_by
        extended = Holiday.calendar().add_business_days(common, self.extra_days)
        if not self.case.terms_by_party:
            return extended
        return max(extended, self._term_of((self.term_days or 0) + self.days_extended))


class ServiceRecord(Frozen):
    """How a notification reached its party, with the proof. One that was typed wrongly is annulled, and stays."""

    class Kind(models.TextChoices):
        OPENED = "abierta", "Abierta"
        REFUSED = "rechazada", "Rechazada expresamente"
        DEHU = "dehu", "Practicada por la DEHú"
        GAZETTE = "boe", "Anunciada en el BOE"

    notification = models.ForeignKey(Notification, models.PROTECT, related_name="records")
    kind = models.CharField(max_length=20, choices=Kind)
    at = models.DateTimeField()
    identifier = models.CharField(max_length=100, blank=True)
    receipt = models.ForeignKey(Document, models.PROTECT, null=True, related_name="+")
    recorded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    annulled_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["at", "pk"]

    def is_frozen(self) -> bool:
        return self.annulled_at is not None

    @property
    def is_external(self) -> bool:
        return self.kind in (self.Kind.DEHU, self.Kind.GAZETTE)

    @property
    def served(self) -> Served:
        return Served(self.at, self.get_kind_display(), is_refusal=self.kind == self.Kind.REFUSED)


class Reply(Frozen):
    """A party's answer to a request."""

    notification = models.OneToOneField(Notification, models.PROTECT, related_name="reply")
    text = models.TextField()
    documents = models.ManyToManyField(Document, related_name="+")
    upload = models.ForeignKey(Upload, models.PROTECT, null=True, related_name="+")
    registry_number = models.CharField(max_length=20)
    is_late = models.BooleanField()
    sent_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    sent_at = models.DateTimeField(default=timezone.now)
