from baremo.remuneration.transmission.models.amendments import AdmittedInventory, Amendment, CorrectionEntry
from baremo.remuneration.transmission.models.parameters import (
    InvestmentCoefficient,
    InvestmentValue,
    MaintenanceValue,
    TypologyRow,
)
from baremo.remuneration.transmission.models.results import (
    CompanyFigures,
    InstallationFigures,
    StoredCaution,
    YearFigures,
)

__all__ = [
    "AdmittedInventory",
    "Amendment",
    "CompanyFigures",
    "CorrectionEntry",
    "InstallationFigures",
    "InvestmentCoefficient",
    "InvestmentValue",
    "MaintenanceValue",
    "StoredCaution",
    "TypologyRow",
    "YearFigures",
]
