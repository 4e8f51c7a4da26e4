from baremo.settlements.models.inputs import CostEntry, Declaration, OnAccount
from baremo.settlements.models.payments import BankDetails, ChargeReceipt, Default, Transfer
from baremo.settlements.models.settlements import Issued, Notice, Settlement
from baremo.settlements.models.years import Charge, Member, Reducer, Year

__all__ = [
    "BankDetails",
    "Charge",
    "ChargeReceipt",
    "CostEntry",
    "Declaration",
    "Default",
    "Issued",
    "Member",
    "Notice",
    "OnAccount",
    "Reducer",
    "Settlement",
    "Transfer",
    "Year",
]
