"""Years close in order, so only one is open at a time."""

from django.db.models import QuerySet

from baremo.settlements.stranded.models import Closing
from baremo.settlements.stranded.rules.terms import YEARS


def closed() -> QuerySet[Closing]:
    return Closing.objects.filter(closed_by__isnull=False).select_related("proposed_by", "closed_by", "parameter_set")


def closing_of(year: int) -> Closing | None:
    return closed().filter(year=year).first()


def open_year() -> int | None:
    year = YEARS[0] + closed().count()
    return year if year in YEARS else None


def why_not_open(year: int) -> str:
    current = open_year()
    if year == current:
        return ""
    if current is None or year < current:
        return f"El ejercicio {year} de los CTC está cerrado y ya no cambia."
    return f"Antes de {year} hay que cerrar el ejercicio {current} de los CTC."


def subject_of_year(year: int) -> str:
    return f"ctc:{year}"
