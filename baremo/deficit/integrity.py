from collections.abc import Iterator

from baremo.core import integrity
from baremo.core.audit import subject_of
from baremo.core.models import AuditEntry
from baremo.deficit.models import Assignment, EarlyRepayment, HolderDetails, InitialShare, Payment, Pledge, Right, Terms
from baremo.deficit.services.acts import ACTION_PREFIX


@integrity.check("Pagos a titulares de derechos de cobro", Payment.objects.all())
def register_faults() -> Iterator[str]:
    """Every row of the register must be as the last act on it left it."""
    sealed: dict[str, str] = {}
    for entry in AuditEntry.objects.filter(action__startswith=ACTION_PREFIX).order_by("sequence").iterator():
        sealed |= entry.data["sealed"]
    for model in (Right, Terms, InitialShare, EarlyRepayment, HolderDetails, Assignment, Pledge, Payment):
        for row in model.objects.order_by("pk").iterator():
            if sealed.pop(subject_of(row), None) != row.digest:
                yield f"El registro {subject_of(row)} no coincide con su asiento de auditoría."
    for subject in sealed:
        yield f"Falta el registro {subject}."
