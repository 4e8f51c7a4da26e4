"""allauth's routes, which have no namespace, and the admin's."""

from allauth.account.forms import default_token_generator
from allauth.account.utils import user_pk_to_url_str
from django.contrib import admin
from django.contrib.contenttypes.models import ContentType
from django.utils import timezone

from baremo.core.admin.parameters import ParameterAdmin
from baremo.core.admin.transfer import TableAdmin
from baremo.core.models import Holiday, IssuingBody, Party, User
from baremo.core.parameters.drafts import start_draft
from tests.routes import EVERYONE, STAFF, USERS, Routes, each

NAMESPACES = ("admin", "", "accounts")
ADMIN, NOBODY = {"admin"}, set()
MANAGERS = {"admin", "ree"}
SECRET = "reservado@example.org"


def expectations(desk):
    desk.ree.email = SECRET
    for role in USERS:
        getattr(desk, role).set_password("clave-de-prueba")
        getattr(desk, role).save()
    Holiday.objects.create(day=timezone.localdate(), name="Sintético")
    IssuingBody().save()
    party = desk.parties["REE"]
    desk.ree.administered_parties.add(party)
    invited = User.objects.create_user("invitada", "invitada@example.org")
    invited.parties.add(party)
    draft = start_draft(desk.admin, "Borrador")
    reset = [user_pk_to_url_str(desk.colleague), default_token_generator.make_token(desk.colleague)]

    def account(names, allowed, arguments=()):
        return {name: (list(arguments), allowed) for name in names.split()}

    expected = {
        **account("account_login account_signup account_inactive account_email_verification_sent", EVERYONE),
        **account("account_reset_password account_reset_password_done account_reset_password_from_key_done", EVERYONE),
        **account("account_logout", EVERYONE),
        **account("account_reset_password_from_key", EVERYONE, reset),
        **account("account_confirm_email", EVERYONE, ["caducada"]),
        **account("account_email account_change_password account_set_password account_reauthenticate", USERS),
        **account("mfa_index mfa_activate_totp mfa_generate_recovery_codes", USERS),
        # Here only staff have a second factor.
        **account("mfa_deactivate_totp mfa_view_recovery_codes mfa_download_recovery_codes", STAFF),
        # These two send whoever has signed in to the home page, and whoever is not half way in to the login.
        **account("mfa_authenticate account_confirm_login_code", USERS),
        # Whoever cannot use one of these is sent to confirm their password instead.
        **account("account_request_reauthentication_code account_confirm_reauthentication_code", USERS),
        **account("mfa_reauthenticate", USERS),
        **each("accounts", "setup test_mail invitations", [], ADMIN),
        **each("accounts", "accessibility privacy", [], EVERYONE),
        **each("accounts", "write_accessibility write_privacy", [], ADMIN),
        **each("accounts", "downloads", [], STAFF),
        # Single sign-on is off here.
        **each("accounts", "sign_on sign_on_return", [], NOBODY),
        **each("accounts", "sign_on_invitation", ["1-caducada"], NOBODY),
        **each("accounts", "managed_parties", [], MANAGERS),
        **each("accounts", "representatives", [party.pk], MANAGERS),
        **each("accounts", "invite_again", [invited.pk], MANAGERS),
        **each("accounts", "remove_representative", [party.pk, invited.pk], MANAGERS),
        **each("admin", "index jsi18n password_change password_change_done", [], ADMIN),
        **each("admin", "logout", [], USERS),
        **each("admin", "login autocomplete", [], NOBODY),
        **each("admin", "app_list", ["core"], ADMIN),
        **each("admin", "view_on_site", [ContentType.objects.get_for_model(Party).pk, 1], NOBODY),
        **each("admin", "auth_user_password_change", [desk.ree.pk], ADMIN),
        "admin:admin/(?P<url>.*)$": (["/admin/otra"], NOBODY),
    }
    tables = {model: each for model, each in admin.site._registry.items() if isinstance(each, ParameterAdmin)}
    for model in (Party, User, Holiday, IssuingBody, *tables):
        rows = model.objects.filter(parameter_set=draft) if model in tables else model.objects
        expected |= _admin_routes(model, rows.values_list("pk", flat=True).first())
    return Routes(expected, (SECRET,))


def _admin_routes(model, pk):
    app, name = model._meta.app_label, model._meta.model_name
    is_table, folder = isinstance(admin.site.get_model_admin(model), TableAdmin), f"admin/{app}/{name}/"

    def views(names, arguments, allowed):
        return {f"admin:{app}_{name}_{view}": (arguments, allowed) for view in names.split()}

    return {
        **views("changelist", [], ADMIN),
        **views("add", [], NOBODY if model is IssuingBody else ADMIN),
        **views("change history", [pk or 0], ADMIN),
        **views("delete", [pk or 0], ADMIN if is_table and model is not Party else NOBODY),
        **views("import process_import export" if is_table else "", [], ADMIN),
        f"admin:{folder}<path:object_id>/": ([f"/{folder}{pk}/"], ADMIN),
    }
