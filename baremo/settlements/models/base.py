from decimal import Decimal
from typing import ClassVar

from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.core.digests import digest_of
from baremo.core.models import Audited, Frozen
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


class Extended(Audited):
    """A row with a field that release 0.1.0 lacked. It enters the seal once it is set, so older seals still hold."""

    later_field: ClassVar[str]

    class Meta:
        abstract = True

    @property
    def digest(self) -> str:
        value = getattr(self, self.later_field)
        return digest_of([super().digest, value]) if value else super().digest
