"""The timestamp authority (RFC 3161), and its daily stamp on the head of the audit chain."""

import base64
import time
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any

from django.conf import settings
from django.utils import timezone

from baremo.core import background
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import short_date
from baremo.core.models import AuditEntry, AuditStamp
from baremo.core.signing import troubles
from baremo.core.signing.keys import within_limit

RESTS_FOR_SECONDS = 60
"""After a failure, so that a dozen editions do not each wait for a silent authority."""
SILENT = "La autoridad de sellado de tiempo no responde, o su respuesta no es un sello de tiempo."


def authority(*, insist: bool = False) -> Any:
    """None if none is set, or it has just failed."""
    failed = troubles.last(troubles.AUTHORITY)
    is_resting = failed is not None and time.time() - failed.at.timestamp() < RESTS_FOR_SECONDS
    if not settings.TIMESTAMP_URL or (is_resting and not insist):
        return None
    from pyhanko.sign.timestamps.requests_client import RequestsHTTPTimeStamper

    return RequestsHTTPTimeStamper(settings.TIMESTAMP_URL, timeout=settings.TIMESTAMP_SECONDS)


def token_for(stamper: Any, sha256: str) -> Any:
    """None if the authority fails, which is noted for the administrator."""
    try:
        token = within_limit(lambda: stamper.async_timestamp(bytes.fromhex(sha256), "sha256"))
    except Exception:  # a wrong address may answer anything
        troubles.note(troubles.AUTHORITY, SILENT)
        return None
    troubles.clear(troubles.AUTHORITY)
    return token


def _is_due() -> bool:
    return not AuditStamp.objects.filter(day=timezone.localdate()).exists()


def stamp_audit_chain_soon() -> None:
    """The clock has other sweeps to run while an authority is silent."""
    if authority() and _is_due():
        background.soon("timestamps", stamp_audit_chain)


def stamp_audit_chain() -> None:
    head, stamper = AuditEntry.objects.order_by("-sequence").first(), authority()
    if head and stamper and _is_due() and (token := token_for(stamper, head.sha256)):
        _keep(head, token)


@writes
def _keep(head: AuditEntry, token: Any) -> None:
    stamp = {"sequence": head.sequence, "token": base64.b64encode(token.dump()).decode(), "stamped_at": _time_in(token)}
    AuditStamp.objects.get_or_create(day=timezone.localdate(), defaults=stamp)


def _time_in(token: Any) -> Any:
    return token["content"]["encap_content_info"]["content"].parsed["gen_time"].native


def authority_roots() -> list[Any]:
    """From a file, because whoever could rewrite the chain in the database could add a root there too."""
    from baremo.core.signing.certificates import from_pem

    try:
        return from_pem(Path(settings.TIMESTAMP_ROOTS).read_bytes()) if settings.TIMESTAMP_ROOTS else []
    except (OSError, ValueError) as error:
        raise UserError("BAREMO_TSA_ROOTS no es un fichero legible de certificados en formato PEM.") from error


def stamp_faults() -> Iterator[str]:
    if not (stamps := list(AuditStamp.objects.all())):
        return
    roots = authority_roots()
    heads = dict(AuditEntry.objects.filter(pk__in=AuditStamp.objects.values("sequence")).values_list("pk", "sha256"))
    for stamp in stamps:
        try:
            fault = within_limit(partial(_fault_of, stamp, heads.get(stamp.sequence, ""), roots))
        except Exception:
            fault = "está dañado"
        if fault:
            yield f"El sello de tiempo del {short_date(stamp.day)}, sobre el asiento {stamp.sequence}, {fault}."


async def _fault_of(stamp: AuditStamp, sha256: str, roots: list[Any]) -> str:
    from asn1crypto.cms import ContentInfo
    from pyhanko.sign.validation.generic_cms import validate_tst_signed_data
    from pyhanko_certvalidator import ValidationContext

    token = ContentInfo.load(base64.b64decode(stamp.token))
    context = ValidationContext(trust_roots=roots, moment=_time_in(token))
    status = await validate_tst_signed_data(token["content"], context, lambda algorithm: bytes.fromhex(sha256))
    if not (status["intact"] and status["valid"]):
        return "no corresponde a su huella: la cadena de auditoría se ha reescrito, o el sello se ha alterado"
    if status["timestamp"] != stamp.stamped_at:
        return "lleva otra fecha que la anotada"
    return "no es de ninguna autoridad de BAREMO_TSA_ROOTS" if roots and status["trust_problem_indic"] else ""
