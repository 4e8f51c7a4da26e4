from typing import Any

from baremo.cases.models import Case, State
from baremo.cases.models.cases import EDITABLE
from baremo.cases.services.acts import log
from baremo.core.models import User
from baremo.remuneration.losses import PROCEDURE_KEY, YEARLY_KEY
from baremo.remuneration.losses.rules.methods import YEARLY_LAG


def log_in_cases(user: User, year: int, action: str, summary: str, **data: Any) -> None:
    """A year's data belong to no expediente, and a change in them is an act in each undecided one that reads them."""
    log_in_undecided(user, PROCEDURE_KEY, year + 1, action, summary, **data)


def log_in_undecided(user: User, procedure: str, year: int, action: str, summary: str, **data: Any) -> None:
    """`year` is that of the incentive."""
    for case in Case.objects.filter(procedure=procedure, year=year, state__in=(*EDITABLE, State.AWAITING_APPROVAL)):
        log(user, case, action, summary, **data)


def log_in_yearly_cases(user: User, year: int, action: str, summary: str, **data: Any) -> None:
    """For a change in the energy metered in `year`, from which a yearly expediente may sum its balances."""
    log_in_undecided(user, YEARLY_KEY, year + YEARLY_LAG, action, summary, **data)
