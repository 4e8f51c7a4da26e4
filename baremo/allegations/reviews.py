"""What allegations bring to the check pages, and to the search for secrets."""

import re
from collections import Counter
from collections.abc import Iterator
from datetime import date

from django.urls import reverse

from baremo.allegations.documents import LONGEST_QUOTATION, content_of
from baremo.allegations.models import Allegation, Answer, Claim, Decision, Point
from baremo.allegations.selectors import Standing, case_standings, considered_in, descriptions
from baremo.cases.confidential import REMOVED, marked_in, redact
from baremo.cases.matching import Text, present
from baremo.cases.models import Case, Document
from baremo.cases.procedures import Writing, procedure_of
from baremo.cases.rich.outline import composition_of
from baremo.core import arrival
from baremo.core.checks import Doubt, Review, named
from baremo.core.errors import Infected
from baremo.core.formatting import number, short_date
from baremo.core.models import Holiday
from baremo.core.output.pdf import text_of
from baremo.core.scanning import gate

_MOST_FILES_READ = 5
_NEEDS_SUMMARY = 500
"""A point of no more characters is its own summary."""


def writings(case: Case) -> Iterator[Writing]:
    for point in Point.objects.filter(allegation__in=considered_in(case)).select_related("allegation__party"):
        allegation, is_filed = point.allegation, point.split_by_id is None or point.is_confidential
        label, url = f"punto «{point.title}» de {allegation.shown_sender}", point.get_absolute_url()
        # A confidential point's title is a few common words, which alone would be found everywhere.
        text = point.text if point.is_confidential else f"{point.title}\n{point.text}"
        yield Writing(label, text, url, allegation.owner_key, is_filed, point.is_confidential)
    for standing in case_standings(case):
        point, answer = standing.point, standing.answer
        label = f"respuesta al punto «{point.title}» de {point.allegation.shown_sender}"
        url = reverse("allegations:answer", args=[point.pk])
        if answer:
            for text in (answer.summary, answer.reasons):
                yield Writing(label, text, url, answer.owner_key, is_withheld=point.is_confidential)


def answer_doubts(case: Case) -> Iterator[Doubt]:
    answered = [(standing, standing.answer) for standing in case_standings(case) if standing.answer]
    rewritten = _rewritten_passages(case)
    text = f"Compruebe que lo recoge lo redactado en {rewritten}" if rewritten else "Tampoco ha cambiado el texto"
    for standing, answer in answered:
        point, outcome = standing.point, answer.get_outcome_display()
        if answer.outcome != Answer.Outcome.DISMISSED and not _changes_data(standing):
            about = f"el punto «{point.title}» de {point.allegation.shown_sender}"
            yield Doubt(f"{outcome} {about}, pero no cambia ninguna cifra. {text}.", point.get_absolute_url())
    granted = Counter(
        f"{decision.claim.target} ({decision.claim.field})"
        for standing, _ in answered
        for decision in standing.decisions.values()
        if decision.outcome in (Decision.Outcome.ACCEPTED, Decision.Outcome.SET_BY_REGULATOR)
    )
    if twice := [claimed for claimed, count in granted.items() if count > 1]:
        yield Doubt(f"Se concede más de una vez, y solo cuenta la última decisión: {named(twice)}.")
    url = reverse("allegations:list", args=[case.pk])
    if long := [f"«{s.point.title}»" for s, answer in answered if _lacks_summary(s.point, answer)]:
        yield Doubt(
            f"Sin resumen, se copiarán hasta {number(LONGEST_QUOTATION)} caracteres de estos puntos: {named(long)}.",
            url,
        )


def _rewritten_passages(case: Case) -> str:
    """Those that no longer read as in the proposal."""
    issued_at = case.documents.filter(kind=Document.Kind.PROPOSAL).values_list("added_at", flat=True).first()
    then = dict(case.passages.filter(written_at__lte=issued_at).values_list("key", "text")) if issued_at else {}
    now, passages = dict(case.passages.values_list("key", "text")), procedure_of(case).passages
    labels = [f"«{found.label}»" for key, found in passages.items() if now.get(key, "") != then.get(key, "")]
    written = set(case.texts.filter(written_at__gt=issued_at).values_list("key", flat=True)) if issued_at else set()
    if written and (composition := composition_of(case)):
        labels += (
            f"«{place.label}»" for key, place in composition.places.items() if key in written and place.is_written
        )
    return named(labels)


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
    review.version = content_of(allegation)
    if counted_on > (last_day or date.max) and not allegation.is_comment:
        review.doubts.append(Doubt(f"Quedará fuera del plazo, que acabó el {short_date(last_day)}."))
    if declares_none and allegation.evidence.exists() and not allegation.received_on_paper:
        review.doubts.append(Doubt("Ha subido ficheros, y aun así constará que no tiene alegaciones."))
    review.doubts += _scanner_doubts(allegation)
    review.doubts += _public_file_doubts(allegation)
    review.doubts += (
        Doubt(f"«{excerpt[:200]}» es confidencial en un sitio de su escrito, y queda a la vista en otro.")
        for excerpt in _left_in_sight(allegation)[:10]
    )
    return review


def _pdf_texts(allegation: Allegation, *, is_confidential: bool) -> dict[str, str]:
    pdfs = allegation.evidence.filter(is_confidential=is_confidential, file__name__iendswith=".pdf")
    read = (found.file for found in pdfs.select_related("file")[:_MOST_FILES_READ])
    return {file.name: text_of(file.path) for file in read if not gate.objection_to(file)}


def _scanner_doubts(allegation: Allegation) -> Iterator[Doubt]:
    for found in allegation.evidence.select_related("file"):
        objection, name = gate.objection_to(found.file), found.file.name
        if isinstance(objection, Infected):
            yield Doubt(f"{objection} Si lo presenta así, constará, pero nadie podrá leerlo.")
        elif objection and not found.is_confidential and name.lower().endswith(".pdf"):
            yield Doubt(f"«{name}» es público y espera al antivirus: no se ha mirado si deja ver algo confidencial.")


def _public_file_doubts(allegation: Allegation) -> Iterator[Doubt]:
    if not (public := _pdf_texts(allegation, is_confidential=False)):
        return
    reserved = [Text(text).telltales() for text in _pdf_texts(allegation, is_confidential=True).values()]
    for name, text in public.items():
        runs = Text(text).telltales()
        if any(re.search(r"\w", passage) for passage in marked_in(text)):
            yield Doubt(f"«{name}» se publica entero, y tiene texto entre marcas de confidencialidad.")
        elif any(other and len(runs) >= len(other) and len(other & runs) > len(other) / 4 for other in reserved):
            yield Doubt(f"«{name}» se publica, y no es más breve que su versión confidencial. ¿Están al revés?")


def _left_in_sight(allegation: Allegation) -> list[str]:
    secrets = [
        Text(passage)
        for point in allegation.points.all()
        for passage in ([point.text] if point.is_confidential else [*marked_in(point.title), *marked_in(point.text)])
    ]
    secrets += (
        Text(found) for text in _pdf_texts(allegation, is_confidential=True).values() for found in marked_in(text)
    )
    typed = (text.replace(REMOVED, "\n") for point in public_version(allegation) for text in point)
    shown = Text("\n".join([*typed, *_pdf_texts(allegation, is_confidential=False).values()]))
    quoted = present({run for secret in secrets for run in secret.telltales()}, [shown])
    figures = [spelling for figure, spelling in shown.figures.items() if any(figure in s.figures for s in secrets)]
    return list(dict.fromkeys([*(words for _, words in shown.quotations(quoted)), *figures]))
