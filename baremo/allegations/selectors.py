from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from decimal import Decimal

from django.db.models import Q, QuerySet

from baremo.allegations.claims import Description, Request, claim_kind
from baremo.allegations.models import Allegation, Answer, Claim, Decision, Point, SetAside
from baremo.cases.models import Case
from baremo.core import kept
from baremo.core.access import Request as WebRequest
from baremo.core.models import User


def allegations_for(user: User) -> QuerySet[Allegation]:
    """A draft is its authors' alone: the regulator sees only the drafts that it keys in from paper."""
    on_paper = Q(received_on_paper__isnull=False)
    filed = Q(filed_at__isnull=False)
    if user.is_regulator:
        visible = filed | on_paper if user.is_officer else filed
    else:
        visible = (Q(party__in=user.represented) | Q(party=None, author=user)) & (filed | ~on_paper)
    return Allegation.objects.filter(visible).select_related("case", "party")


def filed_in(case: Case) -> QuerySet[Allegation]:
    return case.allegations.filter(filed_at__isnull=False).select_related("party")


def set_aside_in(case: Case) -> QuerySet[SetAside]:
    return SetAside.objects.filter(allegation__case=case, undone_at=None)


def considered_in(case: Case) -> QuerySet[Allegation]:
    return filed_in(case).exclude(pk__in=set_aside_in(case).values("allegation"))


def unsplit_in(case: Case) -> list[Allegation]:
    """The briefs that came only as a file, and have no points yet."""
    return [found for found in considered_in(case).filter(declares_none=False, points=None) if found.needs_answer]


def points_for(user: User) -> QuerySet[Point]:
    """The points that an officer draws from a brief are work in progress until the case is approved."""
    points = Point.objects.filter(allegation__in=allegations_for(user))
    if user.is_regulator:
        return points
    announced = Q(allegation__case__approved__isnull=False, allegation__case__awaits_signatures=False)
    return points.filter(Q(split_by=None) | announced)


def decisions_in_force(claims: Iterable[Claim] | QuerySet[Claim]) -> dict[int, Decision]:
    found = Decision.objects.filter(claim__in=claims, undone_at=None).select_related("decided_by", "claim")
    return {decision.claim_id: decision for decision in found}


@dataclass
class Standing:
    """How a point stands."""

    point: Point
    claims: list[Claim] = field(default_factory=list)
    decisions: dict[int, Decision] = field(default_factory=dict)
    answer: Answer | None = None

    @property
    def pending(self) -> int:
        return len(self.claims) - len(self.decisions)

    @property
    def tally(self) -> list[tuple[str, int]]:
        counts = Counter(decision.outcome for decision in self.decisions.values())
        return [(outcome.label, counts[outcome]) for outcome in Decision.Outcome if counts[outcome]]

    @property
    def fitting_outcomes(self) -> list[Answer.Outcome]:
        """The answers that do not contradict what was decided on its claims."""
        decided = {decision.outcome for decision in self.decisions.values()}
        if not decided:
            return list(Answer.Outcome)
        if decided == {Decision.Outcome.ACCEPTED}:
            return [Answer.Outcome.UPHELD, Answer.Outcome.PARTLY_UPHELD]
        if Decision.Outcome.ACCEPTED in decided:
            return [Answer.Outcome.PARTLY_UPHELD]
        return [Answer.Outcome.DISMISSED, Answer.Outcome.PARTLY_UPHELD]

    @property
    def is_answered(self) -> bool:
        return self.answer is not None and not self.pending and self.answer.outcome in self.fitting_outcomes

    @property
    def is_awaited(self) -> bool:
        return not self.is_answered and self.point.allegation.needs_answer


def standings(points: QuerySet[Point]) -> list[Standing]:
    found = {point.pk: Standing(point) for point in points.select_related("allegation__party", "allegation__case")}
    if not found:
        return []
    claims = Claim.objects.filter(point__in=points)
    decisions = decisions_in_force(claims) if claims else {}
    for claim in claims:
        found[claim.point_id].claims.append(claim)
        if claim.pk in decisions:
            found[claim.point_id].decisions[claim.pk] = decisions[claim.pk]
    for answer in Answer.objects.filter(point__in=points).select_related("answered_by"):
        answer.point = found[answer.point_id].point
        found[answer.point_id].answer = answer
    return list(found.values())


def standing_of(point: Point) -> Standing:
    return standings(Point.objects.filter(pk=point.pk))[0]


def case_standings(case: Case) -> list[Standing]:
    return standings(Point.objects.filter(allegation__in=considered_in(case)).order_by("allegation__filed_at", "pk"))


def worths(allegation: Allegation, bundles: Iterable[Iterable[Claim]]) -> list[Decimal | None]:
    """None for a bundle with no claims, or one that cannot be calculated alone."""
    requests = [[Request.of(claim) for claim in bundle] for bundle in bundles]
    party = allegation.party
    if party is None or not any(requests) or (kind := claim_kind(allegation.case, party)) is None:
        return [None] * len(requests)
    found = kind.worth(allegation.case, party, requests)
    return [worth if bundle else None for worth, bundle in zip(found, requests, strict=True)]


def kept_worths(request: WebRequest, allegation: Allegation, bundles: list[list[Claim]]) -> list[Decimal | None]:
    """The same, by a job if they take a recalculation of a long inventory."""
    requests = [[Request.of(claim) for claim in bundle] for bundle in bundles]
    kind = claim_kind(allegation.case, allegation.party) if any(requests) else None
    source = kept.Source(kind.effort(allegation.case, requests) if kind else 0, [allegation.pk, requests])
    title = "Valor de las pretensiones"
    return kept.value(request, title, source, list[Decimal | None], lambda: worths(allegation, bundles))


def descriptions(allegation: Allegation, claims: list[Claim]) -> list[Description]:
    party = allegation.party
    if not claims or party is None or (kind := claim_kind(allegation.case, party)) is None:
        return []
    return kind.describe(allegation.case, party, [Request.of(claim) for claim in claims])
