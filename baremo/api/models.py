from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.core.models import Frozen, Upload


class Token(Frozen):
    """A key to the API, in its user's name. Only its hash is kept."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    role = models.CharField(max_length=20, blank=True)
    """The user's when it was made: a token must not grow with a promotion."""
    name = models.CharField(max_length=100)
    sha256 = models.CharField(max_length=64, unique=True)
    created_at = models.DateTimeField(default=timezone.now)
    expires_on = models.DateField()
    last_used_on = models.DateField(null=True)
    revoked_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-pk"]

    def __str__(self) -> str:
        return self.name

    def is_frozen(self) -> bool:
        return self.revoked_at is not None

    @property
    def is_valid(self) -> bool:
        is_current = self.revoked_at is None and timezone.localdate() <= self.expires_on
        return is_current and self.user.is_active and self.user.role == self.role


class Submission(Frozen):
    """An upload made under an idempotency key."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    key = models.CharField(max_length=200)
    request_sha256 = models.CharField(max_length=64)
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="submission_key_unique")]
