from allauth.account.models import EmailAddress
from allauth.mfa.models import Authenticator
from django.urls import reverse

from baremo.core import audit, mail
from baremo.core.access import Request, require
from baremo.core.accounts import sign_on
from baremo.core.accounts.invitations import INVITED
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.formatting import listing
from baremo.core.models import IssuingBody, User


def has_confirmed_email(user: User) -> bool:
    return EmailAddress.objects.filter(user=user, verified=True).exists()


@writes
def invite(request: Request, user: User) -> None:
    """E-mail a link to choose a password, or for single sign-on. It lasts as long as a password reset."""
    from allauth.account.forms import default_token_generator
    from allauth.account.utils import user_pk_to_url_str

    if not (user.email and user.is_active):
        raise UserError(f"{user} no tiene correo, o está desactivado.")
    key = [user_pk_to_url_str(user), default_token_generator.make_token(user)]
    link = request.build_absolute_uri(reverse("account_reset_password_from_key", args=key))
    body = _introduction(request.user, user)
    if request.user.is_administrator and (provider := sign_on.provider_name()):
        linking = request.build_absolute_uri(reverse("accounts:sign_on_invitation", args=[sign_on.key_for(user)]))
        body += f"Para acceder con {provider}:\n\n{linking}\n\n"
    body += f"Para elegir una contraseña:\n\n{link}\n"
    mail.post(user.email, "Invitación a Baremo", body, about=audit.subject_of(user))
    audit.record(request.user, INVITED, user, f"Invitación a {user}")


def _introduction(sender: User, user: User) -> str:
    """An unexpected link is opened only if it says whose it is, and what it is for."""
    parties = listing(party.name for party in user.parties.all())
    lines = [f"Tiene una cuenta en Baremo, con el usuario {user.username}. Actívela en tres días.", ""]
    lines.append(f"Organismo: {IssuingBody.load().name}")
    if user.is_regulator:
        lines.append(f"Función: {user.get_role_display()}")
    elif parties:
        lines.append(f"Representa a: {parties}")
    if not sender.is_regulator:
        lines.append(f"Le invita: {sender}")
    return "\n".join(lines) + "\n\n"


@writes
def reset_second_factor(administrator: User | None, user: User) -> None:
    """For a lost device. The user's sessions end with it. Without an administrator, it is the server's console."""
    require(administrator is None or administrator.is_administrator)
    if administrator == user:
        raise UserError("No puede restablecer su propio segundo factor. Cámbielo en su cuenta.")
    deleted, _ = Authenticator.objects.filter(user=user).delete()
    if not deleted:
        raise UserError(f"La cuenta {user.username} no tiene segundo factor.")
    audit.record(administrator, "user.factor_reset", user, f"Se restablece el segundo factor de {user}")
