from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.core.models import Audited, Frozen


class SettlementYear(Frozen, Audited):
    """The year whose settlements pay a year's incentive. The last one stated counts, for its rectifications too."""

    incentive_year = models.PositiveSmallIntegerField()
    year = models.PositiveSmallIntegerField()
    reason = models.TextField()
    stated_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    stated_at = models.DateTimeField(default=timezone.now)

    sealed = ("incentive_year", "year", "reason")
    predates_seals = False

    class Meta:
        ordering = ["pk"]
