from django.conf import settings
from django.db import models
from django.urls import reverse

from baremo.cases.models.cases import Case
from baremo.cases.models.documents import Document, Notification
from baremo.core.models import Frozen, Party


class Message(Frozen):
    """One entry in the thread between a party and the officer. It may ask for more time, or answer that request."""

    case = models.ForeignKey(Case, models.PROTECT, related_name="messages")
    party = models.ForeignKey(Party, models.PROTECT, related_name="+")
    is_from_party = models.BooleanField()
    text = models.TextField()
    documents = models.ManyToManyField(Document, related_name="+")
    registry_number = models.CharField(max_length=20, blank=True)
    term = models.ForeignKey(Notification, models.PROTECT, null=True, related_name="messages")
    """The notification whose term it asks to extend, or extends."""
    asks_days = models.PositiveSmallIntegerField(null=True)
    grants_days = models.PositiveSmallIntegerField(null=True)
    answers = models.OneToOneField("self", models.PROTECT, null=True, related_name="answer")
    sent_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    sent_at = models.DateTimeField()

    class Meta:
        ordering = ["pk"]

    def get_absolute_url(self) -> str:
        return reverse("cases:thread", args=[self.case_id, self.party_id])
