"""How the seal, the timestamp authority and the trusted roots stand, for the administrator."""

from datetime import timedelta
from typing import Literal, NamedTuple

from django.conf import settings
from django.utils import timezone

from baremo.core.errors import UserError
from baremo.core.formatting import counted, listing, short_date
from baremo.core.models import AuditStamp, TrustedRoot
from baremo.core.signing import keys, timestamps, troubles
from baremo.core.templatetags.baremo import moment

WARNS_BEFORE = timedelta(days=60)
State = Literal["ok", "missing", "warning", "error"]


class Finding(NamedTuple):
    title: str
    state: State
    text: str


def findings() -> list[Finding]:
    return [of_seal(), Finding("Sellado de tiempo", *_authority()), of_roots()]


def of_roots() -> Finding:
    return Finding("Autoridades de confianza", *_roots())


def of_seal() -> Finding:
    return Finding("Sello electrónico", *_seal())


def _seal() -> tuple[State, str]:
    unsealed = "Los documentos salen con su código de verificación, y sin sello."
    try:
        seal = keys.seal()
    except keys.SealUnusable as error:
        return "error", f"{error} {unsealed}"
    if seal is None:
        return "missing", f"No hay ninguno: se indica con BAREMO_SEAL_FILE o BAREMO_SEAL_PKCS11. {unsealed}"
    if failed := troubles.last(troubles.SEAL):
        return "error", f"El último documento, del {moment(failed.at)}, salió sin sello. {failed.text}"
    from cryptography.x509.oid import NameOID

    names = listing(str(name.value) for name in seal.certificate.subject.get_attributes_for_oid(NameOID.COMMON_NAME))
    ends = seal.certificate.not_valid_after_utc
    text = f"«{names}». Caduca el {short_date(timezone.localdate(ends))}."
    return "warning" if ends - timezone.now() < WARNS_BEFORE else "ok", text


def _authority() -> tuple[State, str]:
    if not settings.TIMESTAMP_URL:
        return "missing", "No hay autoridad: se indica con BAREMO_TSA_URL. Nadie ajeno da fe de la hora de los actos."
    if failed := troubles.last(troubles.AUTHORITY):
        return "error", f"{failed.text} Falló el {moment(failed.at)}. Los documentos salen sin sello de tiempo."
    try:
        if not timestamps.authority_roots():
            return "warning", "Falta BAREMO_TSA_ROOTS: «verify» comprueba los sellos, pero no quién los emitió."
    except UserError as error:
        return "error", str(error)
    if last := AuditStamp.objects.last():
        return "ok", f"La cadena de auditoría se selló por última vez el {moment(last.stamped_at)}."
    return "ok", "Aún no ha sellado la cadena de auditoría."


def _roots() -> tuple[State, str]:
    if not (roots := list(TrustedRoot.objects.all())):
        return "missing", "No hay ninguna, y por eso ninguna firma de una persona puede darse por válida."
    now = timezone.now()
    if expired := [root.name for root in roots if root.expires_at < now]:
        return "warning", f"Ha caducado el certificado de {listing(expired)}."
    stale = [root.name for root in roots if (root.revocations_expire_at or root.expires_at) < now]
    if not settings.ASK_FOR_REVOCATIONS and (stale := stale + [r.name for r in roots if r.revocations_id is None]):
        return "warning", f"Falta una lista de revocados vigente de {listing(stale)}."
    return "ok", f"{counted(len(roots), 'autoridad', 'autoridades')}."
