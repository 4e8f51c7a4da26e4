from datetime import date

from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.core.models import Audited, Frozen, Holiday, Party, StoredFile, Upload

MONTHS_TO_REPORT = 2
"""Orden ITC/2524/2009, second additional provision."""


class Extract(Frozen, Audited):
    """What was read from an accepted upload, in a form that a calculation loads at once."""

    upload = models.OneToOneField(Upload, models.PROTECT, related_name="+")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")

    sealed = ("upload_id", "file.sha256")


class Withdrawal(Frozen, Audited):
    """An upload that no longer counts. It is kept, for the calculations that read it."""

    upload = models.OneToOneField(Upload, models.PROTECT, related_name="+")
    reason = models.TextField()
    withdrawn_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField(default=timezone.now)

    sealed = ("upload_id", "reason")


class Breach(Frozen, Audited):
    """A metering breach that the system operator reports. It costs the full penalty for the year of its date."""

    class Cause(models.TextChoices):
        EQUIPMENT = "equipamiento", "Equipamiento de los puntos frontera"
        DATA = "envio", "Envío de datos al concentrador principal"

    distributor = models.ForeignKey(Party, models.PROTECT, related_name="+")
    occurred_on = models.DateField()
    cause = models.CharField(max_length=20, choices=Cause)
    description = models.TextField()
    registry_number = models.CharField(max_length=20)
    reported_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    reported_at = models.DateTimeField(default=timezone.now)
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_reason = models.TextField(blank=True)

    sealed = ("distributor_id", "occurred_on", "cause", "reported_at", "withdrawn_at")

    class Meta:
        ordering = ["occurred_on", "pk"]

    def is_frozen(self) -> bool:
        return self.withdrawn_at is not None

    @property
    def report_by(self) -> date:
        return Holiday.calendar().add_months(self.occurred_on, MONTHS_TO_REPORT)

    @property
    def is_late(self) -> bool:
        return timezone.localdate(self.reported_at) > self.report_by
