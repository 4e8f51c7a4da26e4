"""A calculation's warnings as a worklist."""

from django.db.models import Count, OuterRef, Q, QuerySet, Subquery

from baremo.cases.models import Calculation
from baremo.remuneration.transmission.models import Disposal, StoredCaution
from baremo.remuneration.transmission.rules.faults import CONCERN_LABELS, Concern
from baremo.remuneration.transmission.selectors.results import cautions_in


def worklist(calculation: Calculation) -> QuerySet[StoredCaution]:
    """Each has the id of its `disposal`, or None. One that was met by a correction returns if that is withdrawn."""
    disposals = Disposal.objects.filter(
        ~Q(code="") | Q(text=OuterRef("text")),
        case=calculation.case_id,
        code=OuterRef("code"),
        concern=OuterRef("concern"),
        company=OuterRef("company"),
        undone_at=None,
        amendment__withdrawn_at=None,
    )
    return cautions_in(calculation, None).annotate(disposal=Subquery(disposals.order_by("-pk").values("pk")[:1]))


def pending(calculation: Calculation) -> QuerySet[StoredCaution]:
    """A projection is no warning to work on: it is refused."""
    return worklist(calculation).filter(Q(disposal=None)).exclude(concern=Concern.PROJECTION)


def pending_by_concern(calculation: Calculation) -> dict[Concern, int]:
    counts = dict(pending(calculation).order_by().values_list("concern").annotate(Count("pk")))
    return {concern: counts[concern] for concern in CONCERN_LABELS if concern in counts}
