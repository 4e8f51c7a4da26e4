import uuid

from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone


class Job(models.Model):
    """Long work. This row, not the broker's message, says what is to be done and how it stands."""

    class State(models.TextChoices):
        QUEUED = "en_cola", "En cola"
        RUNNING = "en_curso", "En curso"
        DONE = "terminada", "Terminada"
        FAILED = "fallida", "Fallida"

    ACTIVE = (State.QUEUED, State.RUNNING)

    id = models.UUIDField(primary_key=True, default=uuid.uuid4)
    kind = models.CharField(max_length=60)
    title = models.CharField(max_length=300)
    subject = models.CharField(max_length=100, db_index=True)
    arguments = models.JSONField(default=dict)
    requested_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    party = models.ForeignKey("core.Party", models.PROTECT, null=True, related_name="+")
    """Whose work it is: its representatives may follow it."""
    state = models.CharField(max_length=20, choices=State, default=State.QUEUED, db_index=True)
    progress = models.PositiveSmallIntegerField(default=0)
    message = models.CharField(max_length=200, blank=True)
    error = models.TextField(blank=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    created_at = models.DateTimeField(default=timezone.now)
    heartbeat_at = models.DateTimeField(default=timezone.now)
    finished_at = models.DateTimeField(null=True)
    next_url = models.CharField(max_length=300)
    """Where the user goes on: the result once it is done, and until then the page that started it."""
    awaited = models.ForeignKey("core.StoredFile", models.PROTECT, null=True, related_name="+")
    """The file without whose verdict from the antivirus it cannot go on."""

    class Meta:
        constraints = [models.CheckConstraint(condition=models.Q(progress__lte=100), name="job_progress")]

    def get_absolute_url(self) -> str:
        return reverse("core:job", args=[self.pk])

    @property
    def is_active(self) -> bool:
        return self.state in self.ACTIVE
