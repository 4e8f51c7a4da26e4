from baremo.cases.models.cases import Calculation, Case, Passage, State
from baremo.cases.models.documents import Document, Notification, Reply, ServiceRecord, Visibility
from baremo.cases.models.eni import DocumentType, Elaboration, EniCase, EniDocument
from baremo.cases.models.leaks import DocumentText, FoundLeak, Release, Withdrawal
from baremo.cases.models.messages import Message
from baremo.cases.models.previews import ParameterPreview
from baremo.cases.models.signatures import Signature
from baremo.cases.models.texts import Comment, Opinion, TextVersion, WordCopy

__all__ = [
    "Calculation",
    "Case",
    "Comment",
    "Document",
    "DocumentText",
    "DocumentType",
    "Elaboration",
    "EniCase",
    "EniDocument",
    "FoundLeak",
    "Message",
    "Notification",
    "Opinion",
    "ParameterPreview",
    "Passage",
    "Release",
    "Reply",
    "ServiceRecord",
    "Signature",
    "State",
    "TextVersion",
    "Visibility",
    "Withdrawal",
    "WordCopy",
]
