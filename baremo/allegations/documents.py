"""Allegations as each reader may see them: in a receipt, on the public page and in the resolution."""

from dataclasses import dataclass, field
from typing import Any

from baremo.allegations.models import Allegation
from baremo.allegations.selectors import Standing, case_standings, descriptions, filed_in, standings
from baremo.cases.confidential import REMOVED
from baremo.cases.editions import Audience, paragraphs
from baremo.cases.models import Case
from baremo.core.output.parts import Annex
from baremo.core.output.pdf import render_pdf
from baremo.core.output.tables import Heading, Table, code
from baremo.core.stamps import stamp_of

_UNNAMED = "Un particular"


def content_of(allegation: Allegation) -> dict[str, Any]:
    """What a filing's SHA-256 covers. Stored digests depend on this shape: never change it."""
    return {
        "expediente": allegation.case.reference,
        "remitente": allegation.sender,
        "sin_alegaciones": allegation.declares_none,
        "puntos": [
            [point.title, point.text, point.is_confidential, [[c.target, c.field, c.value] for c in point.claims.all()]]
            for point in allegation.points.prefetch_related("claims")
        ],
        "adjuntos": [
            [e.file.name, e.file.sha256, e.is_confidential] for e in allegation.evidence.select_related("file")
        ],
    }


def receipt_pdf(allegation: Allegation, verification_code: str) -> bytes:
    points = standings(allegation.points.all())
    headings = [
        code("Código"),
        Heading("Denominación", 2),
        Heading("Campo"),
        Heading("En la propuesta"),
        Heading("Se pide"),
    ]
    claims = [
        Table(
            f"Pretensiones del punto {number}",
            headings,
            [
                (claim.target, *shown)
                for claim, shown in zip(point.claims, descriptions(allegation, point.claims), strict=True)
            ],
        )
        for number, point in enumerate(points, 1)
        if point.claims
    ]
    stamp = stamp_of(allegation.registry_number, f"Código de verificación: {verification_code}")
    context = {"allegation": allegation, "points": points, "evidence": allegation.evidence.select_related("file")}
    annexes = [Annex("Anexo. Pretensiones", "", claims)] if claims else []
    return render_pdf("allegations/receipt.html", context, stamp, annexes)


@dataclass(frozen=True)
class ShownPoint:
    """A point with what its reader may not see already taken out. `standing` is for code, never for templates."""

    title: str
    text: list[str]
    outcome: str
    reasons: list[str]
    is_withheld: bool
    standing: Standing

    @property
    def tally(self) -> list[tuple[str, int]]:
        return [] if self.is_withheld else self.standing.tally


@dataclass(frozen=True)
class ShownAllegation:
    allegation: Allegation
    sender: str
    points: list[ShownPoint] = field(default_factory=list)


def shown_allegations(case: Case, audience: Audience) -> list[ShownAllegation]:
    by_allegation: dict[int, list[ShownPoint]] = {}
    for standing in case_standings(case):
        by_allegation.setdefault(standing.point.allegation_id, []).append(_shown_point(standing, audience))
    shown = []
    for allegation in filed_in(case):
        points = by_allegation.get(allegation.pk, [])
        # Someone whose whole comment is confidential is not named either.
        is_unnamed = allegation.party is None and bool(points) and all(point.is_withheld for point in points)
        shown.append(ShownAllegation(allegation, _UNNAMED if is_unnamed else allegation.sender, points))
    return shown


def _shown_point(standing: Standing, audience: Audience) -> ShownPoint:
    point = standing.point
    owner, answer = point.allegation.owner_key, standing.answer if standing.is_answered else None
    is_withheld = point.is_confidential and not audience.sees(owner)

    def shown(text: str) -> str:
        return REMOVED if is_withheld else audience.text(text, owner)

    outcome = answer.get_outcome_display() if answer else ""
    reasons = paragraphs(shown(answer.reasons)) if answer else []
    return ShownPoint(shown(point.title), paragraphs(shown(point.text)), outcome, reasons, is_withheld, standing)
