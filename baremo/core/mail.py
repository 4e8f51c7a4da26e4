"""The outbox. An e-mail is a row, stored with the act that it announces and sent apart from it."""

import logging
from collections.abc import Iterable
from contextlib import AbstractContextManager, suppress
from contextvars import ContextVar
from datetime import timedelta
from smtplib import SMTPAuthenticationError, SMTPNotSupportedError, SMTPRecipientsRefused, SMTPResponseException
from ssl import SSLCertVerificationError, SSLError

from django.conf import settings
from django.core.mail import EmailMessage, get_connection
from django.db import transaction
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.utils import timezone

from baremo.core import audit, background
from baremo.core.access import require
from baremo.core.context import setting
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import Mail, Party, Role, User

logger = logging.getLogger(__name__)

MINUTES_BEFORE_RETRIES = (1, 5, 15, 60, 240, 720, 1440)
_LEASE = timedelta(minutes=5)
"""While one process sends a message, no other takes it."""
_FIRST_PERMANENT_CODE = 500
_TEST = "test"
ABOUT_AN_ACCOUNT = "core.user:"
_is_withheld: ContextVar[bool] = ContextVar("is_withheld", default=False)


def withheld() -> AbstractContextManager[None]:
    """For simulated acts, which write to nobody."""
    return setting(_is_withheld, True)


def announce(party: Party, subject: str, body: str, about: str = "", page: str = "/") -> None:
    """Write to each of the party's addresses of now, with a link to `page`. The text must carry no content."""
    users = party.users.filter(is_active=True, role="").values_list("email", flat=True)
    for address in sorted({party.email, *users} - {""}):
        post(address, subject, _linked(body, page), party=party, about=about)


def tell(people: Iterable[User], subject: str, body: str, page: str, about: str = "") -> None:
    """Write to some of the staff. The text must carry no content."""
    for address in sorted({person.email for person in people if person.is_active} - {""}):
        post(address, subject, _linked(body, page), about=about)


def tell_approvers(what: str, page: str) -> None:
    body = f"{what} espera la decisión de un revisor."
    tell(User.objects.filter(role=Role.APPROVER), "Hay un asunto pendiente de aprobación en Baremo", body, page)


def _linked(body: str, page: str) -> str:
    return f"{body.rstrip()}\n\n{settings.SITE_URL}{page}\n"


def post(address: str, subject: str, body: str, *, party: Party | None = None, about: str = "") -> None:
    if _is_withheld.get():
        return
    Mail.objects.create(address=address, subject=subject, body=body, party=party, about=about)
    transaction.on_commit(deliver_soon, robust=True)


def has_server() -> bool:
    """Without one, messages are written to a folder or to the console."""
    return not any(kind in settings.EMAIL_BACKEND for kind in (".filebased.", ".console.", ".dummy."))


@writes
def send_test(user: User, address: str) -> None:
    require(user.is_administrator)
    if not has_server():
        raise UserError("No hay servidor de correo. Defina EMAIL_URL y BAREMO_FROM_EMAIL, y reinicie Baremo.")
    body = "El correo de Baremo funciona. Compruebe también que este enlace lo abre:"
    post(address, "Mensaje de prueba de Baremo", _linked(body, "/"), about=_TEST)
    audit.record(user, "mail.tested", "mail", f"Mensaje de prueba a {address}")


def last_test() -> Mail | None:
    return Mail.objects.filter(about=_TEST).last()


def troubled() -> QuerySet[Mail]:
    """Those that have failed, for good or so far. A test or an invitation is replaced by the next one."""
    is_repeatable = Q(about=_TEST) | Q(about__startswith=ABOUT_AN_ACCOUNT)
    is_repeated = Exists(Mail.objects.filter(about=OuterRef("about"), pk__gt=OuterRef("pk")))
    return Mail.objects.exclude(state=Mail.State.SENT).exclude(error="").exclude(is_repeatable & Q(is_repeated))


@writes
def send_again(user: User, mail: Mail) -> None:
    require(user.is_regulator and not user.is_counsel)
    mail.refresh_from_db()
    if not mail.may_be_sent_again:
        raise UserError("Ese correo ya no se puede reenviar.")
    mail.state, mail.attempts, mail.error, mail.due_at = Mail.State.WAITING, 0, "", timezone.now()
    mail.save()
    audit.record(user, "mail.retried", mail, f"Se reenvía un correo a {mail.address}")
    transaction.on_commit(deliver_soon, robust=True)


def _due() -> QuerySet[Mail]:
    return Mail.objects.filter(state=Mail.State.WAITING, due_at__lte=timezone.now())


def deliver_soon() -> None:
    background.soon("mail", deliver)


def deliver() -> None:
    """Send what is due. A server that cannot be reached ends the round, and the next sweep starts another."""
    while mail := _due().first():
        if _due().filter(pk=mail.pk).update(due_at=timezone.now() + _LEASE) and not _attempt(mail):
            return


def _attempt(mail: Mail) -> bool:
    """Returns whether the server was there."""
    server, is_reached = get_connection(), False
    try:
        server.open()
        is_reached = True
        EmailMessage(mail.subject, mail.body, to=[mail.address], connection=server).send()
    except (OSError, ValueError) as error:
        logger.warning("Could not send e-mail %s: %r", mail.pk, error)
        _note_failure(mail, error, is_reached)
    else:
        mail.state, mail.sent_at, mail.error = Mail.State.SENT, timezone.now(), ""
    with suppress(OSError):
        server.close()
    if mail.state != Mail.State.WAITING and mail.party_id is None:
        mail.body = ""
    mail.attempts += 1
    mail.save()
    return is_reached


def _note_failure(mail: Mail, error: Exception, is_reached: bool) -> None:
    is_permanent = False
    if isinstance(error, SMTPRecipientsRefused):
        code = max((code for code, _ in error.recipients.values()), default=_FIRST_PERMANENT_CODE)
        mail.error = f"El servidor de correo rechaza la dirección (código {code})."
        is_permanent = code >= _FIRST_PERMANENT_CODE
    elif isinstance(error, SMTPAuthenticationError):
        mail.error = "El servidor de correo no acepta el usuario o la contraseña de EMAIL_URL."
    elif isinstance(error, SSLCertVerificationError):
        mail.error = "El certificado del servidor de correo no es de confianza, ha caducado o lleva otro nombre."
    elif isinstance(error, SSLError | SMTPNotSupportedError) and not is_reached:
        mail.error = "El servidor de correo no admite en ese puerto el cifrado o la identificación que pide EMAIL_URL."
    elif isinstance(error, SMTPResponseException) and error.smtp_code < 0:
        mail.error = "Lo que responde no es un servidor de correo. Revise el puerto de EMAIL_URL."
    elif isinstance(error, SMTPResponseException):
        mail.error = f"El servidor de correo no admite el envío (código {error.smtp_code})."
    elif isinstance(error, OSError) or not is_reached:
        mail.error = "El servidor de correo no responde."
    else:
        mail.error, is_permanent = "La dirección no es válida.", True
    if is_permanent or mail.attempts >= len(MINUTES_BEFORE_RETRIES):
        mail.state = Mail.State.FAILED
    else:
        mail.due_at = timezone.now() + timedelta(minutes=MINUTES_BEFORE_RETRIES[mail.attempts])
