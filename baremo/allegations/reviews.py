"""What allegations bring to the check pages, and to the search for secrets."""

from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from baremo.allegations.documents import LONGEST_QUOTATION, answer_owners
from baremo.allegations.models import Allegation, Answer, Claim, Decision, EvidenceText, Point
from baremo.allegations.selectors import Standing, case_standings, descriptions, filed_in
from baremo.cases.confidential import REMOVED, marked_in, redact
from baremo.cases.matching import Text, present
from baremo.cases.models import Case
from baremo.cases.procedures import Writing
from baremo.core import arrival
from baremo.core.checks import Doubt, Review, named
from baremo.core.formatting import number, short_date
from baremo.core.models import Holiday

_NEEDS_SUMMARY = 500
"""A point of no more characters is its own summary."""


def writings(case: Case) -> Iterator[Writing]:
    for point in Point.objects.filter(allegation__in=filed_in(case)).select_related("allegation__party"):
        allegation, is_filed = point.allegation, point.split_by_id is None or point.is_confidential
        label, url = f"punto «{point.title}» de {allegation.shown_sender}", point.get_absolute_url()
        # A confidential point's title is a few common words, which alone would be found everywhere.
        text = point.text if point.is_confidential else f"{point.title}\n{point.text}"
        yield Writing(label, text, url, allegation.owner_key, is_filed, point.is_confidential)
    read = EvidenceText.objects.filter(evidence__allegation__case=case)
    for found in read.select_related("evidence__allegation__party", "evidence__file"):
        evidence, allegation = found.evidence, found.evidence.allegation
        label, url = f"«{evidence.file.name}», de {allegation.shown_sender}", allegation.get_absolute_url()
        text = found.text if evidence.is_confidential else found.text.replace("[", " ")  # as anyone can download it
        yield Writing(label, text, url, allegation.owner_key, is_filed=True, is_withheld=evidence.is_confidential)
    standings = case_standings(case)
    owners = answer_owners(standings)
    for standing in standings:
        point, answer = standing.point, standing.answer
        label = f"respuesta al punto «{point.title}» de {point.allegation.shown_sender}"
        url = reverse("allegations:answer", args=[point.pk])
        for text in (answer.summary, answer.reasons) if answer else ():
            yield Writing(label, text, url, owners.get(point.pk), is_withheld=point.is_confidential)


def answer_doubts(case: Case) -> Iterator[Doubt]:
    answered = [(standing, standing.answer) for standing in case_standings(case) if standing.answer]
    rewritten_at = case.passages.values_list("written_at", flat=True).last()
    for standing, answer in answered:
        point, allegation = standing.point, standing.point.allegation
        has_new_text = rewritten_at and allegation.filed_at and rewritten_at > allegation.filed_at
        if answer.outcome != Answer.Outcome.DISMISSED and not (has_new_text or _changes_data(standing)):
            yield Doubt(
                f"{answer.get_outcome_display()} el punto «{point.title}» de {allegation.shown_sender}, pero no cambia "
                "ninguna cifra, y desde que se presentó no se ha redactado ningún pasaje.",
                point.get_absolute_url(),
            )
    url = reverse("allegations:list", args=[case.pk])
    if long := [f"«{s.point.title}»" for s, answer in answered if _lacks_summary(s.point, answer)]:
        yield Doubt(
            f"Sin resumen, se copiarán hasta {number(LONGEST_QUOTATION)} caracteres de estos puntos: {named(long)}.",
            url,
        )


def _lacks_summary(point: Point, answer: Answer) -> bool:
    return not (answer.summary or point.split_by_id) and len(point.text) > _NEEDS_SUMMARY


def _changes_data(standing: Standing) -> bool:
    if not standing.decisions:
        return False
    for claim, shown in zip(standing.claims, descriptions(standing.point.allegation, standing.claims), strict=True):
        outcome = standing.decisions[claim.pk].outcome if claim.pk in standing.decisions else Decision.Outcome.REJECTED
        was_so_already = outcome == Decision.Outcome.ACCEPTED and shown.proposed == shown.claimed
        if outcome != Decision.Outcome.REJECTED and not was_so_already:
            return True
    return False


def public_version(allegation: Allegation) -> list[tuple[str, str]]:
    """Each point's title and text, as anyone will read them."""
    points = allegation.points.all()
    return [(REMOVED, REMOVED) if p.is_confidential else (redact(p.title), redact(p.text)) for p in points]


def before_filing(allegation: Allegation, *, declares_none: bool) -> Review:
    counted_on = Holiday.calendar().on_or_after(allegation.received_on_paper or arrival.today())
    claims, last_day = Claim.objects.filter(point__allegation=allegation).count(), allegation.last_day
    content = (
        f"Puntos: {allegation.points.count()}. Pretensiones: {number(claims)}. Ficheros: {allegation.evidence.count()}."
    )
    review = Review(
        [
            ("Expediente", f"{allegation.case} · {allegation.case.title}"),
            ("Remitente", allegation.shown_sender),
            ("Contenido", "Declara que no tiene alegaciones." if declares_none else content),
            ("Contará el", short_date(counted_on)),
            ("Plazo", f"Hasta el {short_date(last_day)}"),
        ]
    )
    if counted_on > (last_day or date.max) and not allegation.is_comment:
        review.doubts.append(Doubt(f"Quedará fuera del plazo, que acabó el {short_date(last_day)}."))
    if declares_none and allegation.evidence.exists() and not allegation.received_on_paper:
        review.doubts.append(Doubt("Ha subido ficheros, y aun así constará que no tiene alegaciones."))
    review.doubts += (
        Doubt(f"«{excerpt[:200]}» es confidencial en un sitio de su escrito, y queda a la vista en otro.")
        for excerpt in _left_in_sight(allegation)[:10]
    )
    return review


def _left_in_sight(allegation: Allegation) -> list[str]:
    secrets = [
        Text(passage)
        for point in allegation.points.all()
        for passage in ([point.text] if point.is_confidential else [*marked_in(point.title), *marked_in(point.text)])
    ]
    shown = Text("\n".join(text.replace(REMOVED, "\n") for point in public_version(allegation) for text in point))
    quoted = present({run for secret in secrets for run in secret.telltales()}, [shown])
    figures = [spelling for figure, spelling in shown.figures.items() if any(figure in s.figures for s in secrets)]
    return list(dict.fromkeys([*(words for _, words in shown.quotations(quoted)), *figures]))
