from typing import Any

from baremo.cases.models import Case, State
from baremo.cases.models.cases import EDITABLE
from baremo.cases.services.acts import log
from baremo.core.models import User
from baremo.remuneration.losses import PROCEDURE_KEY


def log_in_cases(user: User, year: int, action: str, summary: str, **data: Any) -> None:
    """A year's data belong to no expediente, and a change in them is an act in each undecided one that reads them."""
    for case in Case.objects.filter(
        procedure=PROCEDURE_KEY, year=year + 1, state__in=(*EDITABLE, State.AWAITING_APPROVAL)
    ):
        log(user, case, action, summary, **data)
