from django.db import models
from django.utils import timezone

from baremo.core.models.people import Party


class Mail(models.Model):
    """One e-mail to one address, from when it is written until it is sent or given up."""

    class State(models.TextChoices):
        WAITING = "pendiente", "Pendiente"
        SENT = "enviado", "Enviado"
        FAILED = "fallido", "No entregado"

    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    """With none, it is about an account."""
    about = models.CharField(max_length=100, blank=True, db_index=True)
    """The notice that it announces, named as the audit log would."""
    address = models.CharField(max_length=320)
    subject = models.CharField(max_length=300)
    body = models.TextField(blank=True)
    """An account's may hold a link that opens it, so it is never shown, and is erased once it is of no use."""
    state = models.CharField(max_length=20, choices=State, default=State.WAITING, db_index=True)
    attempts = models.PositiveSmallIntegerField(default=0)
    error = models.CharField(max_length=300, blank=True)
    written_at = models.DateTimeField(default=timezone.now)
    due_at = models.DateTimeField(default=timezone.now)
    sent_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["pk"]

    @property
    def may_be_sent_again(self) -> bool:
        return bool(self.error and self.body) and self.state != self.State.SENT
