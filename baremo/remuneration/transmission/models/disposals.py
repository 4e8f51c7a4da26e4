from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.cases.models import Case, Notification
from baremo.core.models import Frozen, StoredFile
from baremo.remuneration.transmission.models.amendments import Amendment


class Disposal(Frozen):
    """What an officer did about a warning. It names the warning by what it is about, and so outlasts a calculation."""

    class Kind(models.TextChoices):
        DOCUMENTED = "documento", "Consta en un documento"
        REQUESTED = "requerimiento", "Se requiere a la empresa"
        CORRECTED = "correccion", "Se corrige el inventario"
        DISMISSED = "descartado", "Se descarta"

    case = models.ForeignKey(Case, models.PROTECT, related_name="+")
    concern = models.CharField(max_length=30)
    company = models.CharField(max_length=64, blank=True)
    code = models.CharField(max_length=64, blank=True)
    text = models.TextField()
    """It tells warnings apart only if they have no code."""
    kind = models.CharField(max_length=20, choices=Kind)
    reasons = models.TextField()
    cited_file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    cited_as = models.CharField(max_length=500, blank=True)
    request = models.ForeignKey(Notification, models.PROTECT, null=True, related_name="+")
    amendment = models.ForeignKey(Amendment, models.PROTECT, null=True, related_name="+")
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)
    undone_at = models.DateTimeField(null=True)

    class Meta:
        indexes = [models.Index(fields=["case", "code"], name="disposal_by_code")]

    def is_frozen(self) -> bool:
        return self.undone_at is not None
