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


def paid_with(payment: Payment) -> list[Payment]:
    """Those of its order, or of its early repayment, that have its payment date."""
    if payment.paid_on is None:
        return []
    batch = _payments().filter(order=payment.order, paid_on=payment.paid_on)
    return list(batch if payment.order else batch.filter(right=payment.right, year=payment.year))
