"""Officials sign what the board approved, with their own tool, and only then is it notified (Ley 40/2015 art. 43)."""

from pathlib import Path
from typing import NamedTuple

from django.urls import reverse
from django.utils import timezone
from msgspec import to_builtins

from baremo.cases.models import Case, Document, Signature
from baremo.cases.selectors import EVERY_PARTY, complete_edition, missing_signatories, to_sign
from baremo.cases.services.acts import file_document, log, tell_officer
from baremo.cases.services.notifications import announce_approval
from baremo.core import files, mail
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.models import StoredFile, User
from baremo.core.scanning import gate
from baremo.core.signing.verdicts import Verdict

_AGAIN = "Descargue el documento de esta página, fírmelo sin modificarlo y suba el resultado."


class Examined(NamedTuple):
    """A signed PDF that is good for as long as nobody else signs first."""

    file: StoredFile
    over: StoredFile
    verdict: Verdict


def ask_for_signatures(case: Case) -> None:
    """For use inside a service."""
    text = f"Lo aprobado en el expediente {case} espera su firma electrónica para notificarse."
    mail.tell(missing_signatories(case), f"{case}: pendiente de su firma", text, reverse("cases:sign", args=[case.pk]))


def _require_turn(user: User, case: Case) -> None:
    require(user.is_regulator)
    case.refresh_from_db()
    if case.signatures.filter(signer=user).exists():
        raise UserError("Su firma ya consta.")
    if not case.awaits_signatures:
        raise UserError("El expediente no espera ninguna firma.")
    if user not in missing_signatories(case):
        raise UserError("Usted no está entre los firmantes del órgano emisor.")


def examine(user: User, case: Case, file: StoredFile) -> Examined:
    """Outside the lock, because it may wait for the certificate's authority."""
    from baremo.core.signing import checking

    _require_turn(user, case)
    over, signed = to_sign(case), gate.cleared(file).read_bytes()
    original = over.path.read_bytes()
    if not signed.startswith(original):
        raise UserError(f"{_what_it_is(case, signed)} {_AGAIN}")
    found = checking.check(signed, timezone.now(), skip=checking.signatures_in(original))
    if not found:
        raise UserError(f"El documento aún no lleva su firma. Quizá su programa la guardó en otro fichero. {_AGAIN}")
    if len(found) > 1:
        raise UserError(f"Lleva {len(found)} firmas nuevas, y cada firmante sube solo la suya. {_AGAIN}")
    if not checking.only_adds_signatures(original, signed):
        raise UserError(f"El documento ha cambiado: se le ha añadido algo más que una firma. {_AGAIN}")
    [verdict] = found
    faults = list(verdict.faults)
    if verdict.certificate_sha256 and not (user.nif and verdict.nif == user.nif):
        faults.insert(0, f"El certificado es de {verdict}, y su NIF en Baremo es {user.nif or 'desconocido'}.")
    if faults:
        raise UserError(" ".join(faults))
    if len(missing_signatories(case)) > 1 and checking.forbids_more_signatures(signed):
        raise UserError(
            "Su firma bloquea el documento, y los demás ya no podrían firmarlo. "
            "Fírmelo de nuevo sin marcar en su programa la opción de bloquearlo o certificarlo."
        )
    return Examined(file, over, verdict)


def _what_it_is(case: Case, content: bytes) -> str:
    if not content.startswith(b"%PDF-"):
        return "No es un PDF: la firma debe ir dentro del documento (formato PAdES)."
    if content.startswith(complete_edition(case).file.path.read_bytes()):
        return _overtaken(case)
    return "No es el documento aprobado, o ha cambiado: puede ser otra versión, o haberse guardado o impreso de nuevo."


def _overtaken(case: Case) -> str:
    return f"Después de que usted lo descargara firmó {case.signatures.latest('pk').signer}, y falta su firma."


@writes
def accept(user: User, case: Case, examined: Examined) -> None:
    _require_turn(user, case)
    if to_sign(case) != examined.over:
        raise UserError(f"{_overtaken(case)} {_AGAIN}")
    received, verdict = examined.file, examined.verdict
    name = f"{Path(complete_edition(case).file.name).stem}-firmada.pdf"
    file = files.saved(StoredFile(name=name, sha256=received.sha256, size=received.size))
    signature = Signature.objects.create(case=case, signer=user, file=file, found=to_builtins(verdict))
    proof = {"sha256": file.sha256, "signature": signature.found}
    log(user, case, "case.signed", f"Firma electrónica de {verdict}", revises=False, **proof)
    if not missing_signatories(case):
        _notify(user, case)


@writes
def notify_without_waiting(user: User, case: Case) -> None:
    """For when nobody is missing because an administrator changed who must sign."""
    require(user.is_officer)
    case.refresh_from_db()
    if not case.awaits_signatures:
        raise UserError("Lo aprobado ya se ha notificado.")
    if missing := missing_signatories(case):
        raise UserError(f"Falta la firma de {listing(map(str, missing))}.")
    _notify(user, case)


def _notify(user: User, case: Case) -> None:
    edition, summary = complete_edition(case), "Se notifica lo aprobado sin firmas, porque ya no se exigen"
    if case.signatures.exists():
        title = f"{edition.title}, firmada"
        fields = {"calculation": edition.calculation, "revision": edition.revision}
        signed = file_document(user, case, Document.Kind.RESOLUTION, title, to_sign(case), **fields)
        summary = f"Están todas las firmas, en el documento {signed.number}"
    case.awaits_signatures = False
    case.save()
    summary += f". El expediente pasa a «{case.get_state_display().lower()}»"
    log(user, case, "case.fully_signed", summary, shown_to=EVERY_PARTY, revises=False)
    announce_approval(user, case)
    if user != case.officer:
        tell_officer(case, "están todas las firmas, y se ha notificado lo aprobado", case.get_absolute_url())
