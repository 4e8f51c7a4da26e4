from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.cases.models.cases import Case
from baremo.cases.models.documents import Document
from baremo.core.models import Frozen


class FoundLeak(Frozen):
    """A secret that was found in a rendered edition, kept so that it can be released."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="+")
    revision = models.PositiveIntegerField()
    excerpt = models.TextField()
    source = models.TextField()
    audience = models.CharField(max_length=100)


class Release(Frozen):
    """The reasoned decision that some words or a figure are no secret in this expediente."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="releases")
    excerpt = models.TextField()
    reason = models.TextField()
    released_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    released_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["pk"]


class DocumentText(Frozen):
    """The words of a PDF that was filed or added, so that a quotation of it is found."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="+")
    text = models.TextField()


class Withdrawal(Frozen):
    """A file that was made public by mistake, and is so no longer."""

    document = models.OneToOneField(Document, models.PROTECT, related_name="withdrawal")
    reason = models.TextField()
    withdrawn_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    withdrawn_at = models.DateTimeField(default=timezone.now)
