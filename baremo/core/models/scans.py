from django.conf import settings
from django.db import models

from baremo.core.models.records import StoredFile


class Scan(models.Model):
    """The antivirus's verdict on a file that came from outside while there was one."""

    class State(models.TextChoices):
        WAITING = "en_espera", "A la espera del antivirus"
        CLEAN = "limpio", "Limpio"
        INFECTED = "infectado", "Bloqueado por el antivirus"
        SKIPPED = "sin_analizar", "Sin analizar"

    file = models.OneToOneField(StoredFile, models.PROTECT, related_name="scan")
    state = models.CharField(max_length=20, choices=State, default=State.WAITING, db_index=True)
    finding = models.CharField(max_length=200, blank=True)
    """The signature that matched."""
    trouble = models.CharField(max_length=300, blank=True)
    """Why a daemon that was answering gave no verdict."""
    sender = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    is_private = models.BooleanField(default=False)
    """It is in a draft, which only its party sees."""
    page = models.CharField(max_length=500, blank=True)
    arrived_at = models.DateTimeField()
    retry_at = models.DateTimeField(null=True)
    scanned_at = models.DateTimeField(null=True)

    @property
    def is_infected(self) -> bool:
        return self.state == self.State.INFECTED
