from django.conf import settings
from django.db import models
from django.urls import reverse
from django.utils import timezone

from baremo.cases.models import Calculation, Case
from baremo.core.models import Audited, Frozen, StoredFile


class Derivation(Frozen, Audited):
    """The θ or the β that an officer has adopted, with their workings. The latest of each counts."""

    class Factor(models.TextChoices):
        THETA = "theta", "θ"
        BETA = "beta", "β"

    case = models.ForeignKey(Case, models.PROTECT, related_name="+")
    factor = models.CharField(max_length=10, choices=Factor)
    values = models.JSONField()

    sealed = ("case_id", "factor", "values")

    class Meta:
        ordering = ["pk"]


class Study(Frozen):
    """A look at a calculation under other assumptions. It is no part of the expediente."""

    class Kind(models.TextChoices):
        WHAT_IF = "simulacion", "Simulación"
        PROJECTION = "proyeccion", "Proyección hasta 2031"
        LATER_YEARS = "posteriores", "Efecto en los ejercicios posteriores"

    calculation = models.ForeignKey(Calculation, models.PROTECT, related_name="+")
    kind = models.CharField(max_length=20, choices=Kind)
    report = models.JSONField()
    workbook = models.ForeignKey(StoredFile, models.PROTECT, related_name="+")
    made_by = models.ForeignKey(settings.AUTH_USER_MODEL, models.PROTECT, related_name="+")
    made_at = models.DateTimeField(default=timezone.now)

    class Meta:
        ordering = ["-pk"]

    def get_absolute_url(self) -> str:
        return reverse("transmission:study", args=[self.pk])
