from django.conf import settings
from django.db import models
from django.db.models import Q
from django.db.models.functions import Cast
from django.urls import reverse
from django.utils import timezone
from msgspec import json

from baremo.core.digests import digest_of_rows
from baremo.core.models.base import Audited, Frozen
from baremo.core.models.jobs import Job
from baremo.core.models.people import Party
from baremo.core.models.records import StoredFile


class Upload(Frozen, Audited):
    """A file handed in. Accepted, it is a version of its series: same kind, year and subject."""

    class State(models.TextChoices):
        PENDING = "pendiente", "En comprobación"
        ASKING = "consulta", "Falta el separador decimal"
        ACCEPTED = "aceptado", "Aceptado"
        REJECTED = "rechazado", "Rechazado"

    kind = models.CharField(max_length=40)
    year = models.PositiveSmallIntegerField()
    subject = models.CharField(max_length=100, db_index=True)
    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="uploads")
    """Whose file it is. Without one, only staff see it."""
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    sheet = models.CharField(max_length=200, blank=True)
    decimal_mark = models.CharField(max_length=10, blank=True)
    uploaded_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    uploaded_at = models.DateTimeField(default=timezone.now)
    job = models.ForeignKey(Job, models.PROTECT, null=True, related_name="+")
    state = models.CharField(max_length=20, choices=State, default=State.PENDING)
    version = models.PositiveIntegerField(null=True)
    receipt = models.CharField(max_length=20, blank=True)
    row_count = models.PositiveIntegerField(default=0)
    rows_sha256 = models.CharField(max_length=64, blank=True)
    error_count = models.PositiveIntegerField(default=0)
    warning_count = models.PositiveIntegerField(default=0)
    report = models.JSONField(default=dict)
    full_report = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")

    sealed = (
        *("kind", "year", "subject", "party_id", "file.sha256"),
        *("uploaded_at", "state", "version", "receipt", "rows_sha256"),
    )

    class Meta:
        ordering = ["-pk"]
        constraints = [
            models.UniqueConstraint(fields=["kind", "year", "subject", "version"], name="upload_version_unique"),
            models.CheckConstraint(
                condition=Q(state="aceptado", version__isnull=False, error_count=0) & ~Q(receipt="")
                | ~Q(state="aceptado") & Q(version__isnull=True, receipt=""),
                name="upload_accepted_has_receipt",
            ),
        ]

    def get_absolute_url(self) -> str:
        return reverse("core:upload", args=[self.pk])

    @property
    def is_accepted(self) -> bool:
        return self.state == self.State.ACCEPTED

    def is_frozen(self) -> bool:
        return self.state in (self.State.ACCEPTED, self.State.REJECTED)

    def is_whole(self) -> bool:
        return not self.is_accepted or digest_of_stored_rows(self.rows.all()) == self.rows_sha256


def digest_of_stored_rows(rows: "models.QuerySet[UploadRow]") -> str:
    """Each row's number, key and cells. As text, the cells decode several times faster than through Django."""
    stored = rows.order_by("number").values_list("number", "key", Cast("cells", models.TextField()))
    return digest_of_rows((number, key, json.decode(cells)) for number, key, cells in stored.iterator(5000))


class UploadRow(Frozen):
    """A row of an accepted upload: the stored text of each cell that is not blank, by column name."""

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="rows", db_index=False)
    number = models.PositiveIntegerField()
    key = models.CharField(max_length=200, db_index=True)
    cells = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["upload", "number"], name="upload_row_unique")]


class Attachment(Frozen):
    class Kind(models.TextChoices):
        AUDIT = "auditoria", "Informe de auditoría"
        CERTIFICATE = "acta", "Acta de puesta en servicio"
        OTHER = "otro", "Otro documento"

    upload = models.ForeignKey(Upload, models.PROTECT, related_name="attachments")
    kind = models.CharField(max_length=20, choices=Kind)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    added_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    added_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
