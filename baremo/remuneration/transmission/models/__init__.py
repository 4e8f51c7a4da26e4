from baremo.remuneration.transmission.models.amendments import (
    AdmittedInventory,
    Amendment,
    CorrectionEntry,
    DroppedGrant,
)
from baremo.remuneration.transmission.models.calls import InventoryCall
from baremo.remuneration.transmission.models.disposals import Disposal
from baremo.remuneration.transmission.models.parameters import (
    InvestmentCoefficient,
    InvestmentValue,
    MaintenanceValue,
    TypologyRow,
)
from baremo.remuneration.transmission.models.results import (
    CompanyFigures,
    InstallationFigures,
    MethodFigures,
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
    "Disposal",
    "DroppedGrant",
    "InstallationFigures",
    "InventoryCall",
    "InvestmentCoefficient",
    "InvestmentValue",
    "MaintenanceValue",
    "MethodFigures",
    "StoredCaution",
    "Study",
    "TypologyRow",
    "YearFigures",
]
