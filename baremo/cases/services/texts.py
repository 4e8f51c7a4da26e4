"""Writing the document. Every saving is a version, and nothing is ever overwritten."""

import re
import secrets
from collections.abc import Sequence

from baremo.cases.confidential import redact
from baremo.cases.models import Case, Comment, TextVersion
from baremo.cases.rich.composing import ADDED, ORDER
from baremo.cases.rich.markup import cleaned, secrets_in
from baremo.cases.selectors import last_approved_before, standard_texts
from baremo.cases.services.acts import begin_editing, log, require_unended
from baremo.core import audit
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import User
from baremo.core.text import tidy

LONGEST = 60_000
_KEY = re.compile(r"[\w-]{1,120}", re.ASCII)


def new_clause_key(list_name: str) -> str:
    return f"{list_name}{ADDED}-{secrets.token_hex(4)}"


def _checked(key: str, html: str, title: str) -> str:
    if redact(title) != title:
        raise UserError("Un título sale en todas las versiones, y no admite marcas de confidencialidad.")
    if not _KEY.fullmatch(key) or key.startswith(ORDER):
        raise UserError("Ese texto no es de este documento.")
    if len(html := cleaned(html)) > LONGEST:
        raise UserError("El texto es demasiado largo. Repártalo entre varios apartados.")
    return html


def _save(user: User, case: Case, key: str, seen: int | None, summary: str, **fields: object) -> TextVersion:
    begin_editing(user, case)
    if (latest := case.texts.filter(key=key).last()) and latest.pk != seen:
        raise UserError(
            f"{latest.written_by} ha cambiado este texto mientras tanto. Compárelo en «Versiones»: si guarda otra vez, "
            "valdrá el suyo, y la otra versión se conserva."
        )
    version = TextVersion.objects.create(case=case, procedure=case.procedure, key=key, written_by=user, **fields)
    log(user, case, "case.text", summary, key=key, title=version.title, html=version.html)
    return version


@writes
def write_text(
    user: User,
    case: Case,
    key: str,
    html: str,
    *,
    title: str = "",
    seen: int | None = None,
    basis: str = "",
    label: str = "",
) -> TextVersion:
    """`seen` is the version that the officer started from. `basis` is the digest of the composed text there."""
    html = _checked(key, html, title)
    parties = {"", *case.parties.values_list("key", flat=True)}
    if strangers := sorted({owner for _, owner in secrets_in(html)} - parties):
        raise UserError(f"Hay un pasaje reservado a {strangers[0]}, que no es interesado en este expediente.")
    return _save(user, case, key, seen, f"Se redacta: {label or key}", html=html, title=tidy(title)[:200], basis=basis)


@writes
def reset_text(user: User, case: Case, key: str, seen: int | None, label: str = "") -> None:
    _save(user, case, key, seen, f"Se retira lo redactado: {label or key}", is_reset=True)


@writes
def reorder(user: User, case: Case, list_name: str, keys: Sequence[str]) -> None:
    latest = case.texts.filter(key=ORDER + list_name).values_list("pk", flat=True).last()
    _save(user, case, ORDER + list_name, latest, f"Se reordena: {list_name}", html=" ".join(keys))


@writes
def write_standard(user: User, procedure: str, key: str, html: str | None, title: str = "") -> None:
    """With no `html`, it is withdrawn. It reaches the expedientes that are opened from now on."""
    require(user.is_administrator)
    stored = _checked(key, html or "", title)
    if any(secrets_in(stored)):
        raise UserError(
            "Un texto del organismo pasa a todos los expedientes: quítele antes sus pasajes confidenciales."
        )
    fields = {"html": stored, "title": tidy(title)[:200], "is_reset": html is None}
    version = TextVersion.objects.create(procedure=procedure, key=key, written_by=user, **fields)
    audit.record(user, "wording.standard", version, f"Texto del organismo: {key}", html=version.html)


def start_texts(user: User, case: Case) -> None:
    """A new expediente takes the body's wording, and what was written since in the one that it follows."""
    previous = last_approved_before(case.procedure, case.year)
    earlier = case.rectifies or (previous.case if previous else None)
    texts = standard_texts(case.procedure)
    for key, version in earlier.latest_texts().items() if earlier and earlier.procedure == case.procedure else ():
        is_own = version.inherited_from is None or version.inherited_from.case_id is not None
        if is_own and (key not in texts or texts[key].pk < version.pk):
            texts[key] = version
    TextVersion.objects.bulk_create(
        TextVersion(
            case=case,
            inherited_from=version,
            written_by=user,
            **{name: getattr(version, name) for name in ("procedure", "key", "title", "html", "basis")},
        )
        for version in texts.values()
        if not version.is_reset
    )


@writes
def comment(user: User, case: Case, key: str, text: str) -> Comment:
    """It is no act of the procedure, and outdates no draft."""
    require(user.is_regulator)
    require_unended(case)
    if not text.strip():
        raise UserError("Escriba el comentario.")
    return Comment.objects.create(case=case, key=key, text=text, written_by=user)


@writes
def resolve(user: User, found: Comment) -> None:
    require(user.is_officer or user == found.written_by)
    found.refresh_from_db()
    if found.resolved_by_id is None:
        found.resolved_by = user
        found.save()
