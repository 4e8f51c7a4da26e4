from django.conf import settings
from django.db import models


class SavedText(models.Model):
    """What someone has typed into a page's form and not sent yet. Only they ever see it."""

    user = models.ForeignKey(settings.AUTH_USER_MODEL, models.CASCADE, related_name="+")
    path = models.CharField(max_length=300)
    values = models.JSONField()
    saved_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "path"], name="saved_text_unique")]
