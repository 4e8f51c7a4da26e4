from baremo.cases.models.cases import Calculation, Case, Passage, State
from baremo.cases.models.documents import Document, Notification, Reply, Visibility

__all__ = ["Calculation", "Case", "Document", "Notification", "Passage", "Reply", "State", "Visibility"]
