from django.db import models

from baremo.core.models.parameters import ParameterRow


class StandardCoefficient(ParameterRow):
    source = models.CharField("referencia legal", max_length=300)
    tariff = models.CharField("tarifa", max_length=100)
    time_band = models.CharField("periodo horario", max_length=1, blank=True)
    value = models.CharField("pérdidas (%)", max_length=60)

    class Meta:
        verbose_name = "coeficiente estándar"
        verbose_name_plural = "coeficientes estándar"
        constraints = [
            models.UniqueConstraint(fields=["parameter_set", "source", "tariff", "time_band"], name="standard_unique")
        ]

    def __str__(self) -> str:
        return f"{self.source} · {self.tariff} {self.time_band}".strip()


class ZonalCoefficient(ParameterRow):
    source = models.CharField("referencia legal", max_length=300)
    company = models.CharField("empresa", max_length=100)
    peak = models.CharField("punta", max_length=60)
    off_peak = models.CharField("valle", max_length=60)

    class Meta:
        verbose_name = "coeficiente zonal"
        verbose_name_plural = "coeficientes zonales"
        constraints = [models.UniqueConstraint(fields=["parameter_set", "source", "company"], name="zonal_unique")]

    def __str__(self) -> str:
        return f"{self.source} · {self.company}"
