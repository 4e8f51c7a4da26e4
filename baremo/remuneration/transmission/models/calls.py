from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.cases.models import Case
from baremo.core.models import Frozen


class InventoryCall(Frozen):
    """The request that the companies send a year's inventories. The latest counts."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="+")
    last_day = models.DateField()
    opened_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    opened_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
