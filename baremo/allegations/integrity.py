from collections.abc import Iterator

from baremo.allegations.documents import content_of
from baremo.allegations.models import Allegation
from baremo.core import integrity
from baremo.core.digests import digest_of
from baremo.core.models import AuditEntry

_FILED = Allegation.objects.exclude(filed_at=None)


@integrity.check("Escritos", _FILED)
def filing_faults() -> Iterator[str]:
    entries = AuditEntry.objects.filter(action="allegation.filed").values_list("subject", "data")
    logged = {(subject, data["sha256"]) for subject, data in entries}
    for filed in _FILED.select_related("case").iterator():
        if digest_of(content_of(filed)) != filed.sha256 or (filed.case.subject, filed.sha256) not in logged:
            yield f"El escrito {filed.registry_number} no coincide con su huella."
