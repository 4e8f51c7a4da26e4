from baremo.cases.models.cases import Calculation, Case, Passage, State
from baremo.cases.models.documents import Document, Notification, Reply, ServiceRecord, Visibility
from baremo.cases.models.leaks import DocumentText, FoundLeak, Release, Withdrawal
from baremo.cases.models.messages import Message
from baremo.cases.models.previews import ParameterPreview

__all__ = [
    "Calculation",
    "Case",
    "Document",
    "DocumentText",
    "FoundLeak",
    "Message",
    "Notification",
    "ParameterPreview",
    "Passage",
    "Release",
    "Reply",
    "ServiceRecord",
    "State",
    "Visibility",
    "Withdrawal",
]
