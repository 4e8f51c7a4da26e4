from django.db import models
from django.utils import timezone
from msgspec import convert

from baremo.core.models.base import Frozen
from baremo.core.models.records import StoredFile
from baremo.core.signing.verdicts import Verdict


class TrustedRoot(models.Model):
    """An authority whose certificates the body accepts: a root, or one below it."""

    sha256 = models.CharField(max_length=64, unique=True)
    name = models.CharField(max_length=300)
    pem = models.TextField()
    expires_at = models.DateTimeField()
    revocations = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    """Its revocation list in DER, for a server that cannot ask the authority."""
    revocations_expire_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["name"]

    def __str__(self) -> str:
        return self.name


class SignatureCheck(models.Model):
    """The signatures of a file that somebody filed, judged as they stood when it arrived."""

    file = models.OneToOneField(StoredFile, models.PROTECT, related_name="signature_check")
    arrived_at = models.DateTimeField()
    checked_at = models.DateTimeField()
    found = models.JSONField(default=list)

    @property
    def verdicts(self) -> list[Verdict]:
        return convert(self.found, list[Verdict])


class AuditStamp(Frozen):
    """An outside authority's word that the audit chain had reached an entry by a certain time (RFC 3161)."""

    day = models.DateField(unique=True)
    sequence = models.PositiveBigIntegerField()
    token = models.TextField()
    """DER, in base 64."""
    stamped_at = models.DateTimeField()

    class Meta:
        ordering = ["day"]


class Imprint(Frozen):
    """A PDF that was issued on request, under a verification code. Asking for it again gives the same file."""

    key = models.CharField(max_length=200, unique=True)
    code = models.CharField(max_length=30, unique=True)
    title = models.CharField(max_length=200)
    """Anyone who has the code reads it, so it names no party."""
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    issued_at = models.DateTimeField(default=timezone.now)
