"""What the check page says before a hearing is opened, a case approved, or its publication recorded."""

from collections.abc import Iterator
from datetime import date
from decimal import Decimal

from django.db.models import Q
from django.urls import reverse
from django.utils import timezone

from baremo.cases.editions import PUBLIC
from baremo.cases.leaks import open_leaks
from baremo.cases.models import Calculation, Case, Document, Notification, Visibility
from baremo.cases.procedures import contributors, procedure_of
from baremo.cases.rich import outline
from baremo.cases.selectors import (
    hearing_notifications,
    last_approved_before,
    legal_opinion,
    open_extensions,
    unserved,
    with_terms,
)
from baremo.cases.services.leaks import REMEDY
from baremo.cases.services.notifications import called_to_hearing
from baremo.core import arrival
from baremo.core.checks import Doubt, Review, named, without_account
from baremo.core.formatting import euros, listing, number, short_date, signed_euros
from baremo.core.models import AuditEntry, IssuingBody, Party, Upload
from baremo.core.money import ZERO
from baremo.core.output.tables import Heading, Table, Value, amount
from baremo.core.scanning import gate
from baremo.core.signing import status as signing

SHORTEST_CONSULTATION = 20
"""Ley 39/2015 art. 83.2."""
_LARGE_CHANGE = Decimal("0.2")


def before_hearing(case: Case, days: int | None) -> Review:
    review = _of_issuing(case, called_to_hearing(case))
    if days and days < SHORTEST_CONSULTATION:
        text = f"La consulta pública durará {days} días hábiles, y la ley pide {SHORTEST_CONSULTATION} (art. 83.2)."
        review.doubts.append(Doubt(text))
    if blank := _blank_signatories(case):
        review.doubts.append(Doubt(f"{blank} La propuesta saldrá así, pero no podrá aprobarse."))
    if not case.parties.exists():
        review.doubts.append(Doubt("El expediente no tiene interesados.", reverse("cases:assign", args=[case.pk])))
    return review


def before_approval(case: Case) -> Review:
    parties = list(case.parties.all())
    review, notifications = _of_issuing(case, parties), reverse("cases:notifications", args=[case.pk])
    if procedure_of(case).is_signed and not IssuingBody.load().member_names:
        review.doubts.append(Doubt("En «Órgano emisor» no consta ningún consejero: solo saldrán los que indique aquí."))
    if blank := _blank_signatories(case):
        review.blockers.append(f"{blank} Un administrador debe completarlo en «Órgano emisor».")
    if (body := IssuingBody.load()).requires_signatures:
        signatories = listing(map(str, body.signatories.all()))
        review.facts.append(("Firma", f"No se notificará hasta que lleve la firma electrónica de {signatories}."))
        if (roots := signing.of_roots()).state != "ok":
            text = f"Quizá no pueda firmarse. {roots.title}: {roots.text}"
            review.doubts.append(Doubt(text, reverse("core:signing_status")))
    missed = unserved(case)
    if interested := [party for party in missed if party in parties]:
        review.blockers.append(
            f"La audiencia no se ha notificado a {named(interested)}. Sin cuenta, no puede abrirla. Un instructor debe "
            "practicarla por la DEHú o en el BOE y anotarlo en «Notificaciones», y dejar correr su plazo."
        )
    if council := [party for party in missed if party not in parties]:
        text = f"La audiencia no se ha notificado a {named(council)}, del Consejo Consultivo. El documento lo dirá."
        review.doubts.append(Doubt(text, notifications))
    if (ends := case.hearing_ends_on) and timezone.localdate() <= ends:
        review.doubts.append(Doubt(f"La consulta pública sigue abierta hasta el {short_date(ends)}."))
    running = (call for call in hearing_notifications(case) if (call.last_day or date.min) >= timezone.localdate())
    if early := [call.party for call in running if not call.is_undelivered]:
        review.doubts.append(Doubt(f"Aunque ya han respondido, aún tienen plazo: {named(early)}.", notifications))
    if opinion := legal_opinion(case):
        later = AuditEntry.objects.filter(subject=case.subject, at__gt=opinion.given_at, data__prepares=True)
        if not opinion.is_favourable:
            review.doubts.append(Doubt("El informe jurídico es desfavorable.", case.get_absolute_url()))
        if later.exclude(action="case.elevar").exists():
            review.doubts.append(Doubt("El expediente ha cambiado después del informe jurídico."))
    if asking := open_extensions().filter(case=case):
        text = f"Está sin resolver la petición de más plazo de {named(asked.party for asked in asking)}."
        review.doubts.append(Doubt(text, reverse("cases:threads", args=[case.pk])))
    return review


def before_publication(case: Case, published_on: date | None = None, reference: str = "") -> Review:
    review = Review(_facts(case, case.approved) if case.approved else [])
    review.facts.append(("Aprobación", f"{short_date(case.approved_on)}, por {case.approved_by}"))
    review.facts += procedure_of(case).publication_facts(case)
    if published_on and f"-{published_on.year}-" not in reference:
        review.doubts.append(Doubt(f"La referencia {reference} no es de {published_on.year}, el año de ese BOE."))
    sent = with_terms(case.notifications.filter(documents__kind=Document.Kind.RESOLUTION).distinct())
    if missed := [found.party for found in sent if found.is_undelivered]:
        text = f"Lo aprobado aún no se ha notificado a {named(missed)}."
        review.doubts.append(Doubt(text, reverse("cases:notifications", args=[case.pk])))
    return review


def before_reply(request: Notification, *, has_upload: bool) -> Review:
    due = request.answer_by
    review = Review(
        [("Requerimiento", request.title), ("Pide", request.body), ("Plazo", f"Hasta el {short_date(due)}")]
    )
    if request.is_late_on(arrival.today()):
        review.doubts.append(Doubt(f"Quedará fuera del plazo, que acabó el {short_date(due)}."))
    if request.kind == Notification.Kind.CORRECTED_FILE and not has_upload:
        review.doubts.append(Doubt("Se le pide un fichero corregido, y no ha elegido ninguno."))
    return review


def public_edition(case: Case) -> list[Document]:
    """The approved one, or else a draft of it that still says what would be issued."""
    if case.approved_id:
        return list(case.documents.filter(kind=Document.Kind.RESOLUTION, visibility=Visibility.PUBLIC))
    drafts = case.documents.filter(kind=Document.Kind.DRAFT, title__endswith=f"({PUBLIC.label})")
    return list(drafts.filter(revision=case.revision, calculation=case.latest_calculation()).order_by("-pk")[:1])


def leak_blockers(case: Case) -> list[str]:
    return [*map(str, leaks[:5]), REMEDY] if (leaks := open_leaks(case)) else []


def _unread_files(case: Case) -> list[Doubt]:
    sent = Upload.objects.filter(Q(subject=case.subject) | Q(party__in=case.parties.all(), year=case.year))
    return gate.doubts_about(case.documents.values("file")) or gate.doubts_about(sent.values("file"))


def _of_issuing(case: Case, notified: list[Party]) -> Review:
    review = Review(notified=notified, version=case.revision)
    if (calculation := case.latest_calculation()) is None or case.has_ended:
        return review
    review.facts = _facts(case, calculation)
    _compare(review, case, calculation)
    review.blockers += leak_blockers(case)
    review.doubts += _unread_files(case)
    review.doubts += (doubt for source in contributors(case) for doubt in source.doubts(case, calculation))
    review.doubts += _unanswered_requests(case)
    if (seal := signing.of_seal()).state == "error":
        review.doubts.append(Doubt(seal.text, reverse("core:signing_status")))
    if composition := outline.composition_of(case):
        review.blockers += composition.faults
        review.doubts += outline.doubts(case, composition)
    if unreachable := without_account(notified):
        review.doubts.append(
            Doubt(f"Por no tener cuenta, habrá que notificar por la DEHú o en el BOE a {named(unreachable)}.")
        )
    return review


def _facts(case: Case, calculation: Calculation) -> list[tuple[str, str]]:
    procedure = procedure_of(case)
    facts = [("Expediente", f"{case} · {case.title}"), (case.wording.total, euros(calculation.total))]
    if not procedure.totals(calculation):
        labels = procedure.placeholders
        facts += [(labels[name].capitalize(), text) for name, text in procedure.figures(calculation).items()]
    return [*facts, ("Cálculo", f"N.º {calculation.number}"), ("Parámetros", str(calculation.parameter_set))]


def _compare(review: Review, case: Case, calculation: Calculation) -> None:
    """With the proposal once there is one, and until then with what is rectified, or with the year before."""
    procedure = procedure_of(case)
    earlier = case.proposal or (case.rectifies and case.rectifies.approved)
    earlier = earlier or (last_approved_before(case.procedure, case.year) if procedure.one_per_year else None)
    now = _totals(calculation)
    if earlier is None:
        review.facts.append(("Diferencia", "No hay nada aprobado antes con que compararlo."))
        if now:
            review.tables.append(Table("Importes", [Heading("Sujeto"), amount("Importe (€)")], list(now.items())))
        return
    label = "la propuesta" if case.proposal_id else f"{earlier.case} ({earlier.case.year})"
    review.facts.append((f"Diferencia con {label}", signed_euros(calculation.total - earlier.total)))
    before = _totals(earlier)
    pairs = {name: (before.get(name, ZERO), now.get(name, ZERO)) for name in {**now, **before}}
    rows: list[tuple[Value, ...]] = [(name, old, new, new - old) for name, (old, new) in pairs.items()]
    headings = [Heading("Sujeto"), amount("Antes (€)"), amount("Ahora (€)"), amount("Diferencia (€)")]
    if rows:
        review.tables.append(Table(f"Importes, frente a {label}", headings, rows))
    if far := [name for name, (old, new) in pairs.items() if abs(new - old) > abs(old) * _LARGE_CHANGE]:
        text = f"Frente a {label}, cambia más de un {number(_LARGE_CHANGE * 100)} % el importe de {named(far)}."
        review.doubts.append(Doubt(text, calculation.get_absolute_url()))


def _totals(calculation: Calculation) -> dict[str, Decimal]:
    names = dict(Party.objects.values_list("key", "name"))
    return {names.get(key, key): total for key, total in procedure_of(calculation.case).totals(calculation).items()}


def _unanswered_requests(case: Case) -> Iterator[Doubt]:
    waiting = Notification.objects.filter(case=case, days_to_answer__isnull=False, reply=None).select_related("party")
    if parties := sorted({sent.party.name for sent in waiting}):
        url = reverse("cases:notifications", args=[case.pk])
        yield Doubt(f"Hay requerimientos sin responder de {named(parties)}.", url)


def _blank_signatories(case: Case) -> str:
    issuer = IssuingBody.load()
    posts = {"la presidencia": issuer.president, "la secretaría": issuer.secretary}
    blank = [post for post, name in posts.items() if not name.strip()]
    return f"No consta quién ocupa {listing(blank, 'ni')}." if blank and procedure_of(case).is_signed else ""
