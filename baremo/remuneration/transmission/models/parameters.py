from django.db import models

from baremo.core.models.parameters import DatedParameterRow, ParameterRow


class TypologyRow(ParameterRow):
    code = models.CharField("código", max_length=64)
    catalogue = models.CharField("catálogo", max_length=4)
    equipment = models.CharField("clase", max_length=30)
    territory = models.CharField("territorio", max_length=30, blank=True)
    voltage = models.CharField("tensión (kV)", max_length=20, blank=True)
    circuits = models.CharField("circuitos", max_length=2, blank=True)
    description = models.CharField("descripción", max_length=300, blank=True)

    class Meta:
        verbose_name = "tipología"
        constraints = [models.UniqueConstraint(fields=["parameter_set", "catalogue", "code"], name="typology_unique")]


class UnitValueRow(DatedParameterRow):
    code = models.CharField("código", max_length=64)
    unit = models.CharField("unidad", max_length=20)

    class Meta:
        abstract = True
        constraints = [models.UniqueConstraint(fields=["parameter_set", "period", "code"], name="%(class)s_unique")]


class InvestmentValue(UnitValueRow):
    threshold = models.CharField("umbral (km)", max_length=60, blank=True)
    variable = models.CharField("término variable", max_length=60)
    short_variable = models.CharField("variable de línea corta", max_length=60, blank=True)
    short_fixed = models.CharField("fijo de línea corta", max_length=60, blank=True)

    class Meta(UnitValueRow.Meta):
        verbose_name = "valor unitario de inversión"
        verbose_name_plural = "valores unitarios de inversión"


class MaintenanceValue(UnitValueRow):
    value = models.CharField("valor", max_length=60)

    class Meta(UnitValueRow.Meta):
        verbose_name = "valor unitario de O&M"
        verbose_name_plural = "valores unitarios de O&M"


class InvestmentCoefficient(DatedParameterRow):
    territory = models.CharField("territorio", max_length=30)
    concept = models.CharField("concepto", max_length=40)
    equipment = models.CharField("clase", max_length=30)
    voltage = models.CharField("tensión (kV)", max_length=20, blank=True)
    value = models.CharField("valor", max_length=60)
    unit = models.CharField("unidad", max_length=20)

    class Meta:
        verbose_name = "coeficiente de inversión"
        verbose_name_plural = "coeficientes de inversión"
        constraints = [
            models.UniqueConstraint(
                fields=["parameter_set", "period", "territory", "concept", "equipment", "voltage"],
                name="coefficient_unique",
            )
        ]
