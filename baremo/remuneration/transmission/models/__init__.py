from baremo.remuneration.transmission.models.parameters import (
    InvestmentCoefficient,
    InvestmentValue,
    MaintenanceValue,
    TypologyRow,
)

__all__ = ["InvestmentCoefficient", "InvestmentValue", "MaintenanceValue", "TypologyRow"]
