from baremo.cases.models.cases import Calculation, Case, Passage, State
from baremo.cases.models.documents import Document, Notification, Reply, Visibility
from baremo.cases.models.previews import ParameterPreview

__all__ = [
    "Calculation",
    "Case",
    "Document",
    "Notification",
    "ParameterPreview",
    "Passage",
    "Reply",
    "State",
    "Visibility",
]
