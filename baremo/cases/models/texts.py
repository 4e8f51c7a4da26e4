from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.cases.models.cases import Case
from baremo.core.models import Frozen, StoredFile


class TextVersion(Frozen):
    """One saving of one text of a document. The latest counts. With no case, it is the body's standard wording."""

    case = models.ForeignKey(Case, models.PROTECT, null=True, related_name="texts")
    procedure = models.CharField(max_length=40)
    key = models.CharField(max_length=120)
    title = models.CharField(max_length=200, blank=True)
    html = models.TextField(blank=True)
    """As `rich.markup.cleaned` leaves it. For the order of a list, its keys."""
    is_reset = models.BooleanField(default=False)
    """It gives way to the text that Baremo composes, or to none."""
    basis = models.CharField(max_length=64, blank=True)
    """The digest of the composed text that it replaces, to tell when that changes."""
    inherited_from = models.ForeignKey("self", models.PROTECT, null=True, related_name="+")
    written_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    written_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]


class Comment(Frozen):
    """A colleague's remark on a text. No edition ever reads it."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="comments")
    key = models.CharField(max_length=120, blank=True)
    text = models.TextField()
    written_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    written_at = models.DateTimeField(default=timezone.now)
    resolved_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["pk"]

    def is_frozen(self) -> bool:
        return self.resolved_by_id is not None


class WordCopy(Frozen):
    """A draft as it was downloaded, against which its edited file is compared."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="+")
    token = models.CharField(max_length=32, unique=True)
    file = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    versions = models.JSONField()
    """By key, the id of the version that it had."""


class Opinion(Frozen):
    """A second person's clearance of a proposal, or the legal opinion that follows the hearing."""

    class Kind(models.TextChoices):
        CLEARANCE = "visto-bueno", "Visto bueno"
        LEGAL = "informe", "Informe jurídico"

    case = models.ForeignKey(Case, models.PROTECT, related_name="opinions")
    kind = models.CharField(max_length=20, choices=Kind)
    is_favourable = models.BooleanField()
    text = models.TextField(blank=True)
    revision = models.PositiveIntegerField()
    given_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    given_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]
