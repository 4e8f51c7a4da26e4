"""A calculation's figures. The JSON columns hold the rules' own dataclasses, whose fields therefore never
change name or meaning; a new field needs a default."""

from django.db import models

from baremo.cases.models import Calculation
from baremo.core.models import Frozen


class YearFigures(Frozen):
    calculation = models.OneToOneField(Calculation, models.PROTECT, related_name="+")
    terms = models.JSONField()
    changes = models.JSONField()
    rulings = models.JSONField()
    plans = models.JSONField()
    thetas = models.JSONField()
    betas = models.JSONField()
    first_reported = models.JSONField()


class MethodFigures(Frozen):
    """What a year's method adds to its figures. Version 1 of the rules sealed none."""

    calculation = models.OneToOneField(Calculation, models.PROTECT, related_name="+")
    unconfirmed = models.JSONField()
    formulas = models.JSONField()
    spending = models.JSONField()


class CompanyFigures(Frozen):
    calculation = models.ForeignKey(Calculation, models.PROTECT, related_name="+")
    company = models.CharField(max_length=64)
    total_cents = models.BigIntegerField()
    detail = models.JSONField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["calculation", "company"], name="company_figures_unique")]


class InstallationFigures(Frozen):
    calculation = models.ForeignKey(Calculation, models.PROTECT, related_name="+", db_index=False)
    position = models.PositiveIntegerField()
    key = models.CharField(max_length=200)
    company = models.CharField(max_length=64)
    code = models.CharField(max_length=64)
    name = models.CharField(max_length=300, blank=True)
    folded_name = models.TextField(blank=True)
    typology = models.CharField(max_length=64, blank=True)
    year = models.PositiveSmallIntegerField()
    cells = models.JSONField()
    """The installation as calculated, with its corrections."""
    is_corrected = models.BooleanField()
    group = models.CharField(max_length=30)
    days = models.PositiveSmallIntegerField()
    inactivity = models.CharField(max_length=20, blank=True)
    basis = models.CharField(max_length=30, blank=True)
    family = models.CharField(max_length=40, blank=True)
    weight = models.CharField(max_length=60)
    real_cents = models.BigIntegerField(null=True)
    unit_value_cents = models.BigIntegerField(null=True)
    vi_cents = models.BigIntegerField(null=True)
    ri_cents = models.BigIntegerField()
    rom_cents = models.BigIntegerField()
    revu_cents = models.BigIntegerField()

    class Meta:
        constraints = [
            models.UniqueConstraint(fields=["calculation", "key"], name="installation_figures_unique"),
            models.CheckConstraint(
                condition=models.Q(inactivity="") | models.Q(ri_cents=0, rom_cents=0, revu_cents=0),
                name="inactive_earns_nothing",
            ),
        ]
        indexes = [models.Index(fields=["calculation", "position"], name="installation_figures_order")]


class StoredCaution(Frozen):
    calculation = models.ForeignKey(Calculation, models.PROTECT, related_name="+")
    position = models.PositiveIntegerField()
    concern = models.CharField(max_length=30)
    company = models.CharField(max_length=64, blank=True)
    code = models.CharField(max_length=64, blank=True)
    text = models.TextField()
