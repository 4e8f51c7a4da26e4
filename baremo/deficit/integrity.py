from collections.abc import Iterator

from baremo.core import integrity, row_seals
from baremo.deficit.models import Assignment, EarlyRepayment, HolderDetails, InitialShare, Payment, Pledge, Right, Terms


@integrity.check("Pagos a titulares de derechos de cobro", Payment.objects.all())
def register_faults() -> Iterator[str]:
    return row_seals.faults_of((Right, Terms, InitialShare, EarlyRepayment, HolderDetails, Assignment, Pledge, Payment))
