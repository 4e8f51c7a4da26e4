"""Opening an expediente, and the officer's edits to it."""

import re
from collections.abc import Iterable

from django.utils import timezone

from baremo.cases.confidential import check_marks
from baremo.cases.editions import PLACEHOLDER
from baremo.cases.models import Case, Passage, State
from baremo.cases.models.cases import APPROVED
from baremo.cases.procedures import Procedure, procedure_of
from baremo.cases.rich.markup import TYPED_AMOUNT
from baremo.cases.selectors import EVERY_PARTY
from baremo.cases.services.acts import begin_editing, log
from baremo.cases.services.notifications import call_to_hearing
from baremo.cases.services.texts import start_texts
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.models import Party, User

_REFERENCE = re.compile(r"[A-Z]{2,5}(/[A-Z]{2,6})+/\d{3,4}/\d{2}")


_QUOTATION = re.compile("«[^«»]*»")


def next_reference(procedure: Procedure) -> str:
    year = f"{timezone.localdate():%y}"
    taken = Case.objects.filter(reference__regex=rf"^{procedure.reference_prefix}/[0-9]+/{year}$")
    last = max((int(reference.split("/")[-2]) for reference in taken.values_list("reference", flat=True)), default=0)
    return f"{procedure.reference_prefix}/{last + 1:03}/{year}"


def _create(user: User, procedure: Procedure, reference: str, parties: Iterable[Party], **fields: object) -> Case:
    require(user.is_officer)
    reference = reference.strip().upper() or next_reference(procedure)
    if not _REFERENCE.fullmatch(reference):
        raise UserError(f"La referencia debe tener la forma {procedure.reference_prefix}/005/19.")
    if Case.objects.filter(reference=reference).exists():
        raise UserError(f"Ya existe el expediente {reference}.")
    case = Case.objects.create(reference=reference, procedure=procedure.key, officer=user, **fields)
    case.parties.set(parties)
    log(user, case, "case.opened", f"Se abre el expediente {reference}", shown_to=EVERY_PARTY)
    start_texts(user, case)
    return case


@writes
def open_case(user: User, procedure: Procedure, year: int, reference: str = "") -> Case:
    if year not in procedure.years:
        raise UserError(f"El ejercicio debe estar entre {procedure.years[0]} y {procedure.years[-1]}.")
    procedure = procedure.for_year(year)
    return _create(user, procedure, reference, procedure.interested_parties(), year=year, title=procedure.title(year))


@writes
def open_rectification(user: User, original: Case, ground: str, reason: str, reference: str = "") -> Case:
    """A new expediente that starts from the approved calculation. The original stays as it is."""
    original.refresh_from_db()
    if original.state not in APPROVED or original.approved is None:
        raise UserError("Solo se puede rectificar un expediente resuelto.")
    if original.awaits_signatures:
        raise UserError("Lo aprobado está pendiente de firma. Solo se puede rectificar una vez firmado y notificado.")
    if existing := original.rectifications.exclude(state=State.ARCHIVED).first():
        raise UserError(f"Ya hay una rectificación de este expediente: {existing}.")
    check_marks(reason)
    procedure = procedure_of(original).for_year(original.year)
    case = _create(
        user,
        procedure,
        reference,
        original.parties.all(),
        year=original.year,
        title=f"{procedure.title(original.year)} (rectificación de {original})",
        rectifies=original,
        rectification_ground=ground,
        rectification_reason=reason,
    )
    procedure.inherit(user, case, original.approved)
    log(user, original, "case.rectified", f"Se abre la rectificación {case}", shown_to=EVERY_PARTY, revises=False)
    return case


@writes
def assign(user: User, case: Case, officer: User, parties: Iterable[Party]) -> None:
    begin_editing(user, case)
    parties, before = set(parties), set(case.parties.all())
    if not (officer.is_officer and officer.is_active):
        raise UserError("El expediente debe asignarse a un instructor activo.")
    if case.proposal_id and before - parties:
        raise UserError("Una vez abierta la audiencia no se puede retirar a un interesado.")
    case.officer = officer
    case.save()
    case.parties.set(parties)
    keys = sorted(party.key for party in parties)
    log(user, case, "case.assigned", f"Instruye {officer}. Interesados: {listing(keys) or 'ninguno'}", parties=keys)
    call_to_hearing(user, case)


def check_wording(procedure: Procedure, text: str) -> None:
    check_marks(text)
    if unknown := sorted(set(PLACEHOLDER.findall(text)) - {*procedure.placeholders, "organismo"}):
        known = listing(f"{{{name}}}" for name in procedure.placeholders)
        raise UserError(f"No existe la cifra {{{unknown[0]}}}. Puede usar {known}.")
    if typed := TYPED_AMOUNT.search(_QUOTATION.sub("", text)):
        raise UserError(
            f"Las cifras no se teclean ({typed[0].strip()}): cítelas entre llaves, y las pondrá el cálculo. "
            "Si es una cita de otro documento, póngala entre «comillas angulares»."
        )


@writes
def write_passage(user: User, case: Case, key: str, text: str, seen: int | None) -> None:
    """`seen` is the version that the officer started from, so that a colleague's is not overwritten."""
    begin_editing(user, case)
    procedure = procedure_of(case)
    latest = case.passages.filter(key=key).last()
    if latest and latest.pk != seen:
        raise UserError(f"{latest.written_by} ha cambiado este pasaje mientras tanto. Copie su texto y recargue.")
    check_wording(procedure, text)
    label, default = procedure.passages[key]
    Passage.objects.create(case=case, key=key, text="" if text == default else text, written_by=user)
    log(user, case, "case.passage", f"Se redacta el pasaje «{label}»", key=key, text=text)


@writes
def choose_public_tables(user: User, case: Case, keys: Iterable[str]) -> None:
    begin_editing(user, case)
    labels = procedure_of(case).optional_tables
    case.public_tables = [key for key in labels if key in set(keys)]
    case.save()
    chosen = listing(labels[key].lower() for key in case.public_tables) or "ninguna"
    log(user, case, "case.public_tables", f"Tablas de instalaciones que serán públicas: {chosen}")
