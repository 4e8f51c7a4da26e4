"""Figures are stored as whole numbers, since SQLite would keep decimals as floats."""

from decimal import Decimal

from django.db import models

from baremo.core.models import Frozen, base
from baremo.deficit.rules.holdings import PLACES

THOUSANDS, RATE_PLACES = 5, 3
"""The decimal places that turn cents into thousands of euros, and a stored rate into a percentage."""


def whole(value: Decimal | None, places: int) -> int | None:
    return None if value is None else int(value.scaleb(places))


def units(share: Decimal) -> int:
    return int(share.scaleb(PLACES))


def thousands(amount_cents: int) -> Decimal:
    return round(Decimal(amount_cents).scaleb(-THOUSANDS), 2)


def rate(stored: int | None) -> Decimal | None:
    return None if stored is None else Decimal(stored).scaleb(-RATE_PLACES)


class Audited(Frozen, base.Audited):
    """A row of the register."""

    predates_seals = False

    class Meta:
        abstract = True


class Shared(Audited):
    """Something that concerns a percentage of a right."""

    share_units = models.PositiveIntegerField()
    """Hundred-thousandths of a percent."""

    class Meta:
        abstract = True

    @property
    def share(self) -> Decimal:
        return Decimal(self.share_units).scaleb(-PLACES)
