from pathlib import Path

from django.conf import settings
from django.db import models

from baremo.core.models.base import Frozen


class Counter(models.Model):
    series = models.CharField(max_length=100, primary_key=True)
    value = models.PositiveBigIntegerField(default=0)


class AuditEntry(Frozen):
    """One act. Its hash covers the previous entry's, so none can be changed or removed unnoticed."""

    sequence = models.PositiveBigIntegerField(primary_key=True)
    at = models.DateTimeField()
    actor = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    actor_name = models.CharField(max_length=320)
    action = models.CharField(max_length=60)
    subject = models.CharField(max_length=100, db_index=True)
    summary = models.TextField()
    data = models.JSONField(default=dict)
    sha256 = models.CharField(max_length=64)


class StoredFile(Frozen):
    """Bytes kept under their SHA-256, with the name that they came with."""

    name = models.CharField(max_length=200)
    sha256 = models.CharField(max_length=64, db_index=True)
    size = models.PositiveBigIntegerField()

    is_unscanned = False
    """Of a row not yet saved: it came from outside, and an antivirus must see it. A saved one has its `Scan`."""

    @property
    def path(self) -> Path:
        return settings.FILES_DIR / self.sha256[:2] / self.sha256


class SpentToken(models.Model):
    """A form that has had its effect, and where it led."""

    token = models.UUIDField(primary_key=True)
    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    next_url = models.CharField(max_length=500)


class CacheEntry(models.Model):
    """The table of Django's database cache, as a model so that migrations create it."""

    cache_key = models.CharField(max_length=255, primary_key=True)
    value = models.TextField()
    expires = models.DateTimeField(db_index=True)
