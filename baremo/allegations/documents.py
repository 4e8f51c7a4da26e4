"""Allegations as each reader may see them: in a receipt, on the public page and in the resolution."""

from collections import Counter
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field, replace
from typing import Any

from django.utils import timezone

from baremo.allegations.models import Allegation, Decision
from baremo.allegations.selectors import Standing, case_standings, considered_in, descriptions, set_aside_in, standings
from baremo.cases.confidential import REMOVED
from baremo.cases.editions import Audience, Edition, Stage, paragraphs
from baremo.cases.models import Case
from baremo.cases.selectors import legal_opinion, unserved
from baremo.core.formatting import listing, number
from baremo.core.output.parts import Annex
from baremo.core.output.pdf import render_pdf
from baremo.core.output.placing import LONGEST_IN_TEXT
from baremo.core.output.tables import Heading, Table, code
from baremo.core.stamps import stamp_of

_UNNAMED = "Un particular"
_DECIDED = {
    Decision.Outcome.ACCEPTED: ("se acepta {}", "se aceptan {}"),
    Decision.Outcome.SET_BY_REGULATOR: ("se fija otro valor en {}", "se fija otro valor en {}"),
    Decision.Outcome.REGROUPED: ("se resuelve {} reagrupando posiciones", "se resuelven {} reagrupando posiciones"),
    Decision.Outcome.REJECTED: ("se rechaza {}", "se rechazan {}"),
}
LONGEST_QUOTATION, _MOST_LINES = 3000, 40
"""A point that has no summary is printed up to here, so that none can swamp the document."""


def content_of(allegation: Allegation) -> dict[str, Any]:
    """What a filing's SHA-256 covers. Stored digests depend on this shape: never change it."""
    return {
        "expediente": allegation.case.reference,
        "remitente": allegation.sender,
        "sin_alegaciones": allegation.declares_none,
        "puntos": [
            [point.title, point.text, point.is_confidential, [[c.target, c.field, c.value] for c in point.claims.all()]]
            for point in allegation.points.filter(split_by=None).prefetch_related("claims")
        ],
        "adjuntos": [
            [e.file.name, e.file.sha256, e.is_confidential] for e in allegation.evidence.select_related("file")
        ],
    }


def receipt_pdf(allegation: Allegation, verification_code: str) -> bytes:
    points = standings(allegation.points.filter(split_by=None))
    headings = [
        code("Código"),
        Heading("Denominación", 2),
        Heading("Campo"),
        Heading("En la propuesta"),
        Heading("Se pide"),
    ]
    claims = [
        Table(
            f"Pretensiones del punto {place}",
            headings,
            [
                (claim.target, *shown)
                for claim, shown in zip(point.claims, descriptions(allegation, point.claims), strict=True)
            ],
        )
        for place, point in enumerate(points, 1)
        if point.claims
    ]
    stamp = stamp_of(allegation.registry_number, code=verification_code)
    context = {"allegation": allegation, "points": points, "evidence": allegation.evidence.select_related("file")}
    if sum(len(table.rows) for table in claims) <= LONGEST_IN_TEXT:  # in the text they are tagged
        return render_pdf("allegations/receipt.html", context | {"claims": claims}, stamp)
    return render_pdf("allegations/receipt.html", context, stamp, [Annex("Anexo. Pretensiones", "", claims)])


@dataclass
class ShownPoint:
    """A point with what its reader may not see already taken out. `standing` is for code, never for templates."""

    title: str
    text: list[str]
    outcome: str
    reasons: list[str]
    is_withheld: bool
    standing: Standing
    summary: list[str] = field(default_factory=list)
    also_answers: str = ""
    """The other points that its answer is common to."""
    answered_at: str = ""
    """The point under which its common answer is printed."""

    @property
    def tally(self) -> list[tuple[str, int]]:
        return [] if self.is_withheld else self.standing.tally

    @property
    def tally_sentence(self) -> str:
        """«De sus 48 pretensiones, se aceptan 32 y se rechazan 16.»"""
        counts = Counter(decision.outcome for decision in self.standing.decisions.values())
        parts = [
            _DECIDED[outcome][count > 1].format(number(count)) for outcome in _DECIDED if (count := counts[outcome])
        ]
        if len(self.standing.claims) == 1 and parts:
            return f"{parts[0].replace(' 1', ' su pretensión').capitalize()}."
        return f"De sus {number(len(self.standing.claims))} pretensiones, {listing(parts)}."

    @property
    def alleged(self) -> list[str]:
        """What a resolution prints of it."""
        whole = "\n\n".join(self.text)
        if self.summary or (len(whole) <= LONGEST_QUOTATION and whole.count("\n") <= _MOST_LINES):
            return self.summary or self.text
        return [f"{' '.join(whole.split())[:LONGEST_QUOTATION]} […] El texto completo obra en el expediente."]


@dataclass(frozen=True)
class ShownAllegation:
    allegation: Allegation
    sender: str
    points: list[ShownPoint] = field(default_factory=list)

    @property
    def filed_points(self) -> list[ShownPoint]:
        return [point for point in self.points if point.standing.point.split_by_id is None]


def shown_allegations(case: Case, audience: Audience) -> list[ShownAllegation]:
    by_allegation: dict[int, list[ShownPoint]] = {}
    for standing in case_standings(case):
        by_allegation.setdefault(standing.point.allegation_id, []).append(_shown_point(standing, audience))
    shown = []
    for allegation in considered_in(case):
        points = by_allegation.get(allegation.pk, [])
        # Someone whose whole comment is confidential is not named either.
        is_unnamed = allegation.party is None and bool(points) and all(point.is_withheld for point in points)
        shown.append(ShownAllegation(allegation, _UNNAMED if is_unnamed else allegation.shown_sender, points))
    return shown


def _shown_point(standing: Standing, audience: Audience) -> ShownPoint:
    point = standing.point
    owner, answer = point.allegation.owner_key, standing.answer if standing.is_answered else None
    is_withheld = point.is_confidential and not audience.sees(owner)

    def shown(text: str, whose: str | None) -> str:
        return REMOVED if is_withheld and text else audience.text(text, whose)

    return ShownPoint(
        title=shown(point.title, owner),
        text=paragraphs(shown(point.text, owner)),
        outcome=answer.get_outcome_display() if answer else "",
        reasons=paragraphs(shown(answer.reasons, answer.owner_key)) if answer else [],
        is_withheld=is_withheld,
        standing=standing,
        summary=paragraphs(shown(answer.summary, answer.owner_key)) if answer else [],
    )


def hearing_context(edition: Edition, claims: Callable[[ShownPoint], object] = lambda point: None) -> dict[str, Any]:
    """What every document recites of its hearing. `claims` gives what a procedure prints under a point."""
    case = edition.case
    if not (case and case.proposal_id) or edition.stage is Stage.PROPOSAL:
        return {"was_heard": False, "allegations": []}
    heard, late = [], 0
    for shown in shown_allegations(case, edition.audience):
        if shown.allegation.needs_answer:
            heard.append(shown)
        elif answered := [point for point in shown.points if point.outcome]:
            heard.append(replace(shown, points=answered))
        else:
            late += 1
    _refer_common_answers(heard)
    alleging = [shown for shown in heard if shown.points or not shown.allegation.declares_none]
    senders = dict.fromkeys(shown.sender for shown in alleging)
    return {
        "was_heard": True,
        "legal_opinion": timezone.localdate(opinion.given_at) if (opinion := legal_opinion(case)) else None,
        "allegations": [(shown, [(point, claims(point)) for point in shown.points]) for shown in alleging],
        "alleging": list(senders),
        "silent": list(dict.fromkeys(shown.sender for shown in heard if shown.sender not in senders)),
        "unserved": [party.name for party in unserved(case)],
        "late_comments": late,
        "set_aside": set_aside_in(case).count(),
    }


def _refer_common_answers(allegations: Iterable[ShownAllegation]) -> None:
    """A common answer is printed once, under the first of its points."""
    groups: dict[object, list[tuple[ShownPoint, str]]] = {}
    for shown in allegations:
        for place, point in enumerate(shown.points, 1):
            if point.outcome and (answer := point.standing.answer) and answer.shared_as:
                groups.setdefault(answer.shared_as, []).append((point, f"punto {place} de {shown.sender}"))
    for (first, first_name), *others in groups.values():
        first.also_answers = "; ".join(name for _, name in others)
        for other, _ in others:
            other.answered_at = first_name
