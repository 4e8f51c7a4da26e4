from collections.abc import Iterator

from baremo.cases.models import Calculation
from baremo.cases.services.calculations import seal_faults
from baremo.core import integrity


@integrity.check("Cálculos", Calculation.objects.all())
def calculation_faults() -> Iterator[str]:
    for calculation in Calculation.objects.order_by("pk"):
        yield from seal_faults(calculation)
