from decimal import Decimal

from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.core.models import Frozen
from baremo.core.money import from_cents


class Entry(Frozen):
    """Something that a person has put on record."""

    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    entered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        abstract = True


class AmountEntry(Entry):
    amount_cents = models.BigIntegerField()

    class Meta:
        abstract = True

    @property
    def amount(self) -> Decimal:
        return from_cents(self.amount_cents)
