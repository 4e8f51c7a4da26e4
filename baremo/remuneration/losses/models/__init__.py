from baremo.remuneration.losses.models.inputs import Breach, Extract, Withdrawal
from baremo.remuneration.losses.models.parameters import StandardCoefficient, ZonalCoefficient
from baremo.remuneration.losses.models.results import Batch, Incentive
from baremo.remuneration.losses.models.settling import SettlementYear

__all__ = [
    "Batch",
    "Breach",
    "Extract",
    "Incentive",
    "SettlementYear",
    "StandardCoefficient",
    "Withdrawal",
    "ZonalCoefficient",
]
