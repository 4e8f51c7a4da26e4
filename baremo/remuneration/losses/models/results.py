from django.db import models
from django.db.models import F, Q

from baremo.cases.models import Calculation
from baremo.core.models import Frozen, Job, Party


class Incentive(Frozen):
    """One distributor's result in a sealed calculation."""

    calculation = models.ForeignKey(Calculation, models.PROTECT, related_name="+")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    amount_cents = models.BigIntegerField()
    limit_cents = models.BigIntegerField()
    workings = models.JSONField()
    """The `Result` of its method, with its decimals as text."""

    class Meta:
        ordering = ["pk"]
        constraints = [
            models.UniqueConstraint(fields=["calculation", "party"], name="incentive_unique"),
            models.CheckConstraint(
                condition=Q(amount_cents__lte=F("limit_cents"), amount_cents__gte=-F("limit_cents")),
                name="incentive_within_limit",
            ),
        ]


class Batch(models.Model):
    """The results of some distributors, kept from the job that worked them out until their calculation gathers them."""

    job = models.OneToOneField(Job, models.CASCADE, related_name="+")
    results = models.JSONField()
    faults = models.JSONField()
