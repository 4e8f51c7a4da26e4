"""Writing an allegation. A draft is its author's own, so it leaves nothing in the expediente."""

from collections.abc import Sequence
from datetime import date
from typing import Any

from django.db.models import Model, ProtectedError
from django.utils import timezone

from baremo.allegations.claims import Request, claim_kind
from baremo.allegations.models import Allegation, Claim, Evidence, Point
from baremo.allegations.selectors import allegations_for, filed_in
from baremo.cases.confidential import check_marks
from baremo.cases.models import Case, Document
from baremo.cases.services.acts import begin_editing, file_document, log
from baremo.core import arrival, files
from baremo.core.access import require
from baremo.core.accounts import has_confirmed_email
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import number, short_date
from baremo.core.intake import IntakeError, Problem, Reading, Schema
from baremo.core.models import Party, StoredFile, User

MOST_CLAIMS = 2000
MOST_COMMENTS, MOST_COMMENT_POINTS, MOST_COMMENT_FILES, LONGEST_COMMENT = 3, 5, 3, 10_000
"""What one member of the public may file in one expediente."""


def require_filings_open(case: Case) -> None:
    case.refresh_from_db()
    if not case.takes_filings:
        raise UserError("Este expediente no admite alegaciones ahora.")


def require_comments_open(user: User, case: Case) -> None:
    if (ends := case.hearing_ends_on) and arrival.today() > ends:
        raise UserError(f"La consulta pública acabó el {short_date(ends)}, y ya no admite comentarios.")
    if filed_in(case).filter(party=None, author=user).count() >= MOST_COMMENTS:
        raise UserError(f"Ya ha presentado {MOST_COMMENTS} comentarios en este expediente, que es el máximo.")


def check_size(allegation: Allegation) -> None:
    if not allegation.is_comment:
        return
    texts = list(allegation.points.values_list("text", flat=True))
    if len(texts) > MOST_COMMENT_POINTS or allegation.evidence.count() > MOST_COMMENT_FILES:
        raise UserError(f"Un comentario admite hasta {MOST_COMMENT_POINTS} puntos y {MOST_COMMENT_FILES} ficheros.")
    if (length := sum(map(len, texts))) > LONGEST_COMMENT:
        raise UserError(
            f"Un comentario admite {number(LONGEST_COMMENT)} caracteres entre todos sus puntos, y tendría "
            f"{number(length)}. Resúmalo, y adjunte el texto entero como fichero."
        )


def _begin_point(user: User, point: Point) -> None:
    if point.split_by_id is None:
        begin_drafting(user, point.allegation)
        return
    begin_editing(user, point.allegation.case)
    if not filed_in(point.allegation.case).filter(pk=point.allegation_id).exists():
        raise UserError("Solo se divide en puntos un escrito presentado.")


def _log_split(user: User, point: Point, what: str, **data: Any) -> None:
    if point.split_by_id:
        summary = f"{what} «{point.title}» del escrito {point.allegation.registry_number}"
        log(user, point.allegation.case, "allegation.split", summary, point=point.pk, **data)


def begin_drafting(user: User, allegation: Allegation) -> None:
    require(allegations_for(user).filter(pk=allegation.pk).exists())
    allegation.refresh_from_db()
    if allegation.filed_at:
        raise UserError(f"El escrito ya se presentó, con el número {allegation.registry_number}, y no puede cambiar.")


@writes
def start_draft(user: User, case: Case, party: Party | None) -> Allegation:
    """The draft that the party or the commenter already has, or a new one."""
    require(not user.is_regulator and (party is None or party in user.represented))
    require_filings_open(case)
    if party is None and not has_confirmed_email(user):
        raise UserError("Para comentar debe confirmar antes su dirección de correo, con el enlace que le enviamos.")
    if party is None:
        require_comments_open(user, case)
    existing = allegations_for(user).filter(case=case, party=party, filed_at=None).first()
    return existing or Allegation.objects.create(case=case, party=party, author=user, sender=str(party or user))


@writes
def start_paper(
    user: User, case: Case, party: Party | None, sender: str, received_on: date, scan: StoredFile
) -> Allegation:
    require(user.is_officer)
    require_filings_open(case)
    if not (party or sender):
        raise UserError("Indique el sujeto que lo presenta o, si no es ninguno, el nombre del remitente.")
    if case.hearing_opened_on is None or not case.hearing_opened_on <= received_on <= timezone.localdate():
        opened = short_date(case.hearing_opened_on)
        raise UserError(f"La fecha de entrada debe estar entre la apertura de la audiencia ({opened}) y hoy.")
    allegation = Allegation.objects.create(
        case=case, party=party, author=user, sender=str(party or sender), received_on_paper=received_on
    )
    Evidence.objects.create(allegation=allegation, file=files.saved(scan), is_confidential=True)
    return allegation


@writes
def save_point(user: User, point: Point, title: str, text: str, is_confidential: bool) -> Point:
    _begin_point(user, point)
    check_marks(title)
    check_marks(text)
    point.title, point.text, point.is_confidential = title, text, is_confidential
    point.save()
    if point.split_by_id is None:
        check_size(point.allegation)
    _log_split(user, point, "Se anota el punto", text=text, is_confidential=is_confidential)
    return point


@writes
def add_evidence(user: User, allegation: Allegation, attached: Sequence[StoredFile], is_confidential: bool) -> None:
    begin_drafting(user, allegation)
    for file in attached:
        kept = files.saved(file, is_private=True)
        Evidence.objects.create(allegation=allegation, file=kept, is_confidential=is_confidential)
    check_size(allegation)


@writes
def add_brief(
    user: User,
    allegation: Allegation,
    brief: Sequence[StoredFile],
    public_version: Sequence[StoredFile],
    is_public: bool,
) -> None:
    """A brief that comes as a file is confidential, unless its sender says that all of it may be read."""
    if public_version and (is_public or {file.sha256 for file in public_version} & {file.sha256 for file in brief}):
        raise UserError(
            "Si el escrito entero es público, márquelo así y no envíe otra versión. Si no, deben ser distintas."
        )
    add_evidence(user, allegation, brief, is_confidential=not is_public)
    add_evidence(user, allegation, public_version, is_confidential=False)


@writes
def remove(user: User, allegation: Allegation, part: Allegation | Point | Evidence | Claim) -> None:
    point = part.point if isinstance(part, Claim) else part
    if not (isinstance(point, Point) and point.split_by_id):
        begin_drafting(user, allegation)
        part.delete()
        return
    _begin_point(user, point)
    _log_split(user, point, "Se quita el punto" if part is point else "Se quita una pretensión del punto")
    _delete(part)


def _delete(part: Model) -> None:
    try:
        part.delete()
    except ProtectedError as error:
        raise UserError(
            "Ya se ha resuelto sobre ello, y debe seguir constando. Cambie la decisión o la respuesta."
        ) from error


def vet_claims(allegation: Allegation, requests: Sequence[Request]) -> tuple[list[Request], list[Problem]]:
    party = allegation.party
    if party is None or (kind := claim_kind(allegation.case, party)) is None:
        raise UserError("Solo quien tiene instalaciones en la propuesta puede formular pretensiones sobre ellas.")
    return kind.vet(allegation.case, party, requests)


@writes
def add_claims(user: User, point: Point, requests: Sequence[Request], source: str = "Pretensiones") -> None:
    """All of them or none. A second claim on the same field of the point replaces the first."""
    allegation = point.allegation
    _begin_point(user, point)
    held = list(Claim.objects.filter(point__allegation=allegation))
    vetted, problems = vet_claims(allegation, [*map(Request.of, held), *requests])
    elsewhere = {(claim.target, claim.field) for claim in held if claim.point_id != point.pk}
    new = vetted[len(held) :]
    problems += [
        Problem("Ya se pide en otro punto de este escrito.", request.row, "campo", f"{request.target}, {request.field}")
        for request in new
        if request[:2] in elsewhere
    ]
    if problems:
        raise IntakeError((source, problem) for problem in problems)
    if len({request[:2] for request in vetted}) > MOST_CLAIMS:
        raise UserError(f"Un escrito admite hasta {number(MOST_CLAIMS)} pretensiones. Presente el resto en otro.")
    replaced = {request[:2] for request in new}
    for claim in held:
        if (claim.target, claim.field) in replaced:
            _delete(claim)
    Claim.objects.bulk_create(Claim(point=point, target=r.target, field=r.field, value=r.value) for r in new)
    _log_split(user, point, "Se anotan pretensiones en el punto", claims=[request[:3] for request in new])


@writes
def add_claims_file(user: User, point: Point, file: StoredFile, reading: Reading, schema: Schema) -> None:
    """The file itself is kept, as confidential evidence."""
    requests = []
    for row, values in reading.checked().rows:
        cells = schema.dump(values)
        requests.append(Request(cells["codigo"], cells["campo"], cells.get("valor", ""), row))
    add_claims(user, point, requests, file.name)
    if point.split_by_id:
        title = f"Pretensiones tomadas del escrito {point.allegation.registry_number}"
        file_document(user, point.allegation.case, Document.Kind.OTHER, title, file)
    else:
        add_evidence(user, point.allegation, [file], is_confidential=True)
