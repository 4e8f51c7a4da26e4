from typing import Any

from django.conf import settings
from django.db import models
from django.utils import timezone

from baremo.core.models.base import Frozen, FrozenError


class ParameterSet(Frozen):
    """One version of all the parameter tables. The published one with the highest number is in force."""

    number = models.PositiveIntegerField("versión", unique=True)
    name = models.CharField("nombre", max_length=200)
    created_at = models.DateTimeField("creado", default=timezone.now)
    created_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name="creado por"
    )
    published_at = models.DateTimeField("publicado", null=True)
    published_by = models.ForeignKey(
        settings.AUTH_USER_MODEL, models.PROTECT, null=True, related_name="+", verbose_name="publicado por"
    )
    sha256 = models.CharField("huella SHA-256", max_length=64, blank=True)

    class Meta:
        verbose_name = "versión de parámetros"
        verbose_name_plural = "versiones de parámetros"
        ordering = ["-number"]

    def __str__(self) -> str:
        return f"{self.name} (versión {self.number})"

    @property
    def is_published(self) -> bool:
        return self.published_at is not None

    def is_frozen(self) -> bool:
        return self.is_published


class ParameterRow(Frozen):
    """A row of a parameter table. Its fields hold each column's stored text, which keeps decimals exact."""

    parameter_set = models.ForeignKey(ParameterSet, models.CASCADE, related_name="+", verbose_name="versión")

    class Meta:
        abstract = True

    def __str__(self) -> str:
        shown = (
            field for field in self._meta.fields if field.name in ("key", "code", "concept", "catalogue", "period")
        )
        return " · ".join(getattr(self, field.name) for field in shown)

    def save(self, *args: Any, **kwargs: Any) -> None:
        if self.is_frozen():
            raise FrozenError("A published parameter set takes no rows")
        super().save(*args, **kwargs)

    def is_frozen(self) -> bool:
        return ParameterSet.objects.filter(pk=self.parameter_set_id, published_at__isnull=False).exists()


class DatedParameterRow(ParameterRow):
    period = models.CharField("periodo", max_length=9)
    source = models.CharField("referencia legal", max_length=300)
    confirmed = models.CharField("confirmado", max_length=2, blank=True)

    class Meta:
        abstract = True


class ScalarParameter(DatedParameterRow):
    key = models.CharField("clave", max_length=64)
    value = models.CharField("valor", max_length=60)
    unit = models.CharField("unidad", max_length=20, blank=True)
    description = models.CharField("descripción", max_length=300)

    class Meta:
        verbose_name = "parámetro"
        verbose_name_plural = "tasas y límites"
        constraints = [models.UniqueConstraint(fields=["parameter_set", "key", "period"], name="scalar_unique")]


class FormulaParameter(DatedParameterRow):
    key = models.CharField("clave", max_length=64)
    formula = models.TextField("fórmula", blank=True)
    description = models.CharField("descripción", max_length=300)

    class Meta:
        verbose_name = "fórmula"
        constraints = [models.UniqueConstraint(fields=["parameter_set", "key", "period"], name="formula_unique")]
