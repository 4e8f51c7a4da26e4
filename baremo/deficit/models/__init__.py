from baremo.deficit.models.holders import Assignment, HolderDetails, Notice, Pledge
from baremo.deficit.models.payments import Order, Payment
from baremo.deficit.models.reports import RateInputs, SealedProposal
from baremo.deficit.models.rights import EarlyRepayment, InitialShare, Right, Terms

__all__ = [
    "Assignment",
    "EarlyRepayment",
    "HolderDetails",
    "InitialShare",
    "Notice",
    "Order",
    "Payment",
    "Pledge",
    "RateInputs",
    "Right",
    "SealedProposal",
    "Terms",
]
