from collections.abc import Iterator

from baremo.core import integrity
from baremo.settlements.stranded.models import Closing
from baremo.settlements.stranded.selectors.years import seal_faults


@integrity.check("Cierres de los CTC", Closing.objects.all())
def closing_faults() -> Iterator[str]:
    for closing in Closing.objects.all():
        yield from seal_faults(closing)
