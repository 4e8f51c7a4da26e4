from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.allegations.models import Decision
from baremo.cases.models import Case
from baremo.core.models import Audited, Frozen, StoredFile, Upload


class Amendment(Frozen, Audited):
    """One act of an officer on the inventory. Its corrections stand, and are withdrawn, together."""

    class Origin(models.TextChoices):
        EX_OFFICIO = "oficio", "De oficio"
        ALLEGATION = "alegacion", "Alegación"

    case = models.ForeignKey(Case, models.PROTECT, related_name="amendments")
    origin = models.CharField(max_length=20, choices=Origin)
    is_regrouping = models.BooleanField(default=False)
    is_confidential = models.BooleanField(default=False)
    """It stems from a confidential point, so no public table may name its installations."""
    decisions = models.ManyToManyField(Decision, related_name="amendments")
    cited_file = models.ForeignKey(StoredFile, models.PROTECT, null=True, related_name="+")
    cited_as = models.CharField(max_length=500, blank=True)
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)
    withdrawn_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    withdrawn_at = models.DateTimeField(null=True)
    withdrawal_reason = models.TextField(blank=True)

    sealed = ("case_id", "origin", "is_confidential", "withdrawn_at", "entry_values")

    class Meta:
        ordering = ["pk"]

    def is_frozen(self) -> bool:
        return self.withdrawn_at is not None

    @property
    def entry_values(self) -> list[tuple[str, ...]]:
        return list(self.entries.values_list("code", "key", "column", "value", "reason"))


class CorrectionEntry(Frozen):
    amendment = models.ForeignKey(Amendment, models.PROTECT, related_name="entries")
    code = models.CharField(max_length=64)
    key = models.CharField(max_length=200, db_index=True)
    column = models.CharField(max_length=40)
    value = models.TextField(blank=True)
    reason = models.TextField()

    class Meta:
        ordering = ["pk"]
        constraints = [models.CheckConstraint(condition=~models.Q(reason=""), name="correction_has_reason")]


class DroppedGrant(Frozen):
    """A datum that the rectified resolution granted, and that this rectification takes from the files again."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="+")
    company = models.CharField(max_length=64)
    field = models.CharField(max_length=40)


class AdmittedInventory(Frozen, Audited):
    """Once the proposal is out, a company's new inventory counts only when an officer admits it."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="+")
    upload = models.ForeignKey(Upload, models.PROTECT, related_name="+")

    sealed = ("case_id", "upload_id")

    class Meta:
        ordering = ["pk"]
