from datetime import date, timedelta

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from baremo.cases.models.cases import Calculation, Case
from baremo.core.models import Frozen, Holiday, Notice, Party, StoredFile, Upload

DAYS_TO_OPEN = 10
"""Calendar days after which an unopened notification counts as refused (Ley 39/2015 art. 43.2)."""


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

    def get_kind_display(self) -> str:  # type: ignore[no-redef]
        return self.case.wording.documents.get(self.kind, self.Kind(self.kind).label)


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
    def is_refused(self) -> bool:
        """Opening it later shows its content and does not undo the refusal."""
        return timezone.localdate(self.opened_at) > self.open_by

    @property
    def status(self) -> str:
        return "Rechazada por no abrirse" if self.is_refused else "Abierta" if self.opened_at else "Sin abrir"

    @property
    def answer_by(self) -> date | None:
        """Counted from its opening or its refusal. While it may still be opened, the latest it can be."""
        if self.days_to_answer is None:
            return None
        served = min(timezone.localdate(self.opened_at), self.open_by) if self.opened_at else self.open_by
        return Holiday.calendar().add_business_days(served, self.days_to_answer)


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
