from django.db.models import QuerySet

from baremo.core.models import User
from baremo.deficit.models import Payment


def _payments() -> QuerySet[Payment]:
    return Payment.objects.select_related("right", "party", "order")


def payments_for(user: User) -> QuerySet[Payment]:
    return _payments() if user.is_regulator else _payments().filter(party__in=user.represented)


def charged_to(year: int, month: int) -> QuerySet[Payment]:
    """What that month's settlement pays to holders."""
    return _payments().filter(order__year=year, order__month=month)
