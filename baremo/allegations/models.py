from datetime import date
from typing import Any

from django.conf import settings
from django.db import models
from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from baremo.cases.models import Case, Document
from baremo.core.models import Frozen, FrozenError, Party, StoredFile
from baremo.core.text import tidy

_NO_QUOTES = str.maketrans("", "", "«»")


class Allegation(Frozen):
    """A party's submission, or with no party a member of the public's comment. A draft until it is filed."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="allegations")
    party = models.ForeignKey(Party, models.PROTECT, null=True, related_name="+")
    author = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    sender = models.CharField(max_length=320)
    declares_none = models.BooleanField(default=False)
    received_on_paper = models.DateField(null=True)
    filed_at = models.DateTimeField(null=True)
    counted_on = models.DateField(null=True)
    is_late = models.BooleanField(default=False)
    registry_number = models.CharField(max_length=20, blank=True)
    sha256 = models.CharField(max_length=64, blank=True)

    class Meta:
        ordering = ["filed_at", "pk"]
        constraints = [
            models.UniqueConstraint(
                fields=["registry_number"], condition=~Q(registry_number=""), name="allegation_registry_unique"
            )
        ]

    def get_absolute_url(self) -> str:
        return reverse("allegations:allegation", args=[self.pk])

    def is_frozen(self) -> bool:
        return self.filed_at is not None

    @property
    def owner_key(self) -> str | None:
        return self.party.key if self.party else None

    @property
    def is_comment(self) -> bool:
        """Whether a member of the public wrote it in the portal, under a name that nobody has checked."""
        return self.party_id is None and self.received_on_paper is None

    @property
    def shown_sender(self) -> str:
        return f"Particular «{tidy(self.sender).translate(_NO_QUOTES)}»" if self.is_comment else self.sender

    @property
    def last_day(self) -> date | None:
        return self.case.term_of(self.party)

    @property
    def needs_answer(self) -> bool:
        """A late comment from the public may be answered, and holds nothing up."""
        return not (self.is_late and self.party_id is None)


class DraftPart(Frozen):
    """Part of an allegation, which cannot be added or changed once that is filed."""

    class Meta:
        abstract = True

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.is_frozen():
            raise FrozenError("A filed allegation takes no changes")
        super().save(*args, **kwargs)


class Point(DraftPart):
    allegation = models.ForeignKey(Allegation, models.CASCADE, related_name="points")
    title = models.CharField(max_length=200)
    text = models.TextField()
    is_confidential = models.BooleanField(default=False)
    split_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")
    """The officer who drew it from a filed brief. It is then her work, and no part of what was filed."""

    class Meta:
        ordering = ["pk"]

    def is_frozen(self) -> bool:
        return self.allegation.case.has_ended if self.split_by_id else self.allegation.is_frozen()

    def get_absolute_url(self) -> str:
        return f"{self.allegation.get_absolute_url()}#punto-{self.pk}"


class Evidence(DraftPart):
    allegation = models.ForeignKey(Allegation, models.CASCADE, related_name="evidence")
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    is_confidential = models.BooleanField(default=True)

    class Meta:
        ordering = ["pk"]

    def is_frozen(self) -> bool:
        return self.allegation.is_frozen()


class SetAside(Frozen):
    """A public comment that is neither shown nor answered, and why. Taking that back leaves it on record."""

    allegation = models.ForeignKey(Allegation, models.PROTECT, related_name="set_aside")
    reason = models.TextField()
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    decided_at = models.DateTimeField(default=timezone.now)
    undone_at = models.DateTimeField(null=True)

    def is_frozen(self) -> bool:
        return self.undone_at is not None


class Claim(DraftPart):
    """A request that one field of one thing take a value. What those mean is up to the procedure."""

    point = models.ForeignKey(Point, models.CASCADE, related_name="claims")
    target = models.CharField(max_length=64)
    field = models.CharField(max_length=40)
    value = models.TextField(blank=True)

    class Meta:
        ordering = ["pk"]
        constraints = [models.UniqueConstraint(fields=["point", "target", "field"], name="claim_unique")]

    def is_frozen(self) -> bool:
        return self.point.is_frozen()


class Receipt(Frozen):
    allegation = models.OneToOneField(Allegation, models.PROTECT, related_name="receipt")
    document = models.OneToOneField(Document, models.PROTECT, related_name="+")


class Decision(Frozen):
    """What the officer decided on a claim. Undoing it leaves it on record, and the claim pending."""

    class Outcome(models.TextChoices):
        ACCEPTED = "aceptada", "Aceptada"
        SET_BY_REGULATOR = "fijada", "Fijada por el regulador"
        REGROUPED = "reagrupada", "Reagrupada"
        REJECTED = "rechazada", "Rechazada"

    claim = models.ForeignKey(Claim, models.PROTECT, related_name="decisions")
    outcome = models.CharField(max_length=20, choices=Outcome)
    value = models.TextField(blank=True)
    reasons = models.TextField()
    decided_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    decided_at = models.DateTimeField(default=timezone.now)
    undone_at = models.DateTimeField(null=True)

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["claim"], condition=Q(undone_at=None), name="one_decision_in_force")
        ]

    def is_frozen(self) -> bool:
        return self.undone_at is not None


class Answer(Frozen):
    """The officer's answer to a point. The latest counts."""

    class Outcome(models.TextChoices):
        UPHELD = "estimada", "Se estima"
        PARTLY_UPHELD = "parcial", "Se estima en parte"
        DISMISSED = "desestimada", "Se desestima"

    point = models.ForeignKey(Point, models.PROTECT, related_name="answers")
    outcome = models.CharField(max_length=20, choices=Outcome)
    summary = models.TextField(blank=True)
    """What the document prints in place of the point's own words."""
    reasons = models.TextField()
    shared_as = models.UUIDField(null=True)
    """The same for the answers that were given as one to like points (Ley 39/2015 art. 83.3)."""
    answered_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    answered_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]

    @property
    def owner_key(self) -> str | None:
        """Who may read its marked passages. Those of a common answer are the regulator's alone."""
        return None if self.shared_as else self.point.allegation.owner_key
