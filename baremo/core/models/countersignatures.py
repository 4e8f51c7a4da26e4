from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from baremo.core.models.base import Audited, Frozen


class Countersignature(Frozen, Audited):
    """An officer's act that waits for an approver, and has no effect until then."""

    class State(models.TextChoices):
        PENDING = "pendiente", "Pendiente de visto bueno"
        GIVEN = "aprobado", "Aprobado"
        REFUSED = "denegado", "Denegado"
        WITHDRAWN = "retirado", "Retirado"

    act = models.CharField(max_length=60)
    arguments = models.JSONField()
    subject = models.CharField(max_length=100, db_index=True)
    title = models.CharField(max_length=300)
    facts = models.JSONField()
    """What the approver reads, as pairs of a label and a text."""
    url = models.CharField(max_length=200)
    """The page that it belongs to, and once it is given, what it made."""
    asked_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    asked_at = models.DateTimeField(default=timezone.now)
    state = models.CharField(max_length=20, choices=State, default=State.PENDING)
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    decided_at = models.DateTimeField(null=True)
    reason = models.TextField(blank=True)

    sealed = ("act", "arguments", "facts", "asked_by_id", "state", "decided_by_id")
    predates_seals = False

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.CheckConstraint(
                condition=~models.Q(state="aprobado", decided_by=models.F("asked_by")),
                name="countersignature_two_people",
            )
        ]

    def __str__(self) -> str:
        return self.title

    def get_absolute_url(self) -> str:
        return reverse("core:countersignature", args=[self.pk])

    def is_frozen(self) -> bool:
        return self.state != self.State.PENDING
