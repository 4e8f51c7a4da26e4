from baremo.settlements.models.inputs import CostEntry, DebtEntry, Declaration, InstalmentPlan, OnAccount
from baremo.settlements.models.payments import BankDetails, ChargeReceipt, Default, Transfer
from baremo.settlements.models.settlements import Issued, Notice, Settlement
from baremo.settlements.models.surplus import OpeningBalance, Release
from baremo.settlements.models.years import Charge, Member, Reducer, Year

__all__ = [
    "BankDetails",
    "Charge",
    "ChargeReceipt",
    "CostEntry",
    "DebtEntry",
    "Declaration",
    "Default",
    "InstalmentPlan",
    "Issued",
    "Member",
    "Notice",
    "OnAccount",
    "OpeningBalance",
    "Reducer",
    "Release",
    "Settlement",
    "Transfer",
    "Year",
]
