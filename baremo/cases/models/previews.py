from django.db import models
from django.utils import timezone

from baremo.core.models import Frozen


class ParameterPreview(Frozen):
    """What a draft parameter set would do to the open expedientes, in cents by party."""

    basis = models.CharField(max_length=64, db_index=True)
    effects = models.JSONField()
    made_at = models.DateTimeField(default=timezone.now)
