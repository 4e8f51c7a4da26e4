from django.conf import settings
from django.db import models
from django.utils import timezone
from msgspec import convert

from baremo.cases.models.cases import Case
from baremo.core.models import Frozen, StoredFile
from baremo.core.signing.verdicts import Verdict


class Signature(Frozen):
    """An official's signature on the complete edition. Its file holds the earlier signatures too."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="signatures")
    signer = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    found = models.JSONField()
    accepted_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["case", "signer"], name="signature_once")]

    @property
    def verdict(self) -> Verdict:
        return convert(self.found, Verdict)
