from decimal import Decimal

import msgspec
from django.conf import settings
from django.db import models

from baremo.cases.models import Calculation, Case
from baremo.core.models import Audited, Frozen
from baremo.deficit.rules.proposal import Proposal


class RateInputs(Frozen, Audited):
    """What an officer typed into a rates expediente, with decimals as text. The latest counts."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="+")
    given = models.JSONField()
    """Any of `initial_rate`, `final_rate` and `final_spread`, and the name of the `bond`."""
    own_spreads = models.JSONField()
    entered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")

    sealed = ("case_id", "given", "own_spreads")

    def decimals(self) -> tuple[dict[str, Decimal], dict[str, Decimal]]:
        given = {name: value for name, value in self.given.items() if name != "bond"}
        return msgspec.convert((given, self.own_spreads), tuple[dict[str, Decimal], dict[str, Decimal]])

    @property
    def bond(self) -> str:
        return self.given.get("bond", "")


class SealedProposal(Frozen):
    calculation = models.OneToOneField(Calculation, models.PROTECT, related_name="+")
    content = models.JSONField()

    @property
    def proposal(self) -> Proposal:
        return msgspec.convert(self.content, Proposal)
