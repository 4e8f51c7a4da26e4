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
from baremo.remuneration.transmission.models.studies import Derivation, Study

__all__ = [
    "AdmittedInventory",
    "Amendment",
    "CompanyFigures",
    "CorrectionEntry",
    "Derivation",
    "InstallationFigures",
    "InvestmentCoefficient",
    "InvestmentValue",
    "MaintenanceValue",
    "StoredCaution",
    "Study",
    "TypologyRow",
    "YearFigures",
]
