"""Users, holidays and the issuing body."""

from collections.abc import Iterable
from typing import Any

from allauth.account import admin as account_admin  # noqa: F401  (registers what is withdrawn below)
from allauth.account.models import EmailAddress
from allauth.mfa import admin as factor_admin  # noqa: F401
from allauth.mfa.models import Authenticator
from allauth.socialaccount import admin as provider_admin  # noqa: F401
from allauth.socialaccount.models import SocialAccount, SocialApp, SocialToken
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.forms import AdminPasswordChangeForm, AdminUserCreationForm, UserChangeForm
from django.contrib.auth.models import Group
from django.core.exceptions import ValidationError
from django.db import transaction
from django.db.models import Exists, ManyToManyField, OuterRef, Q, QuerySet
from django.forms import CheckboxSelectMultiple, ChoiceField, ModelForm, RadioSelect
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from baremo.core.accounts import invitations, invite, reset_second_factor, sign_on
from baremo.core.admin.base import KeptAdmin, NifSearch
from baremo.core.admin.logo import IssuingBodyForm
from baremo.core.admin.parties import PartyAdmin  # noqa: F401  (released under this name)
from baremo.core.admin.transfer import TableAdmin
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.intake import Column, Date, Schema, Text
from baremo.core.models import Holiday, IssuingBody, User

admin.site.unregister([Group, EmailAddress, Authenticator, SocialAccount, SocialApp, SocialToken])


class PersonForm(ModelForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.fields["username"].help_text = "Sin espacios: letras, cifras y los signos @ . + - _"

    def clean_username(self) -> str:
        username = self.cleaned_data["username"].lower()
        if User.objects.filter(username__iexact=username).exclude(pk=self.instance.pk).exists():
            raise ValidationError("Ya hay un usuario con ese nombre.")
        return username

    def clean_email(self) -> str:
        email = self.cleaned_data["email"].lower()
        holders = User.objects.filter(
            Q(email__iexact=email) | Q(emailaddress__email=email, emailaddress__verified=True)
        )
        if email and "email" in self.changed_data and holders.exclude(pk=self.instance.pk).exists():
            raise ValidationError("Ya hay un usuario con ese correo.")
        return email

    def clean(self) -> dict[str, Any]:
        super().clean()
        values = self.cleaned_data
        if values.get("role") and values.get("parties"):
            raise ValidationError("El personal del regulador no puede representar a un sujeto.")
        if not set(values.get("administered_parties", ())) <= set(values.get("parties", ())):
            self.add_error("administered_parties", "Solo puede administrar sujetos que represente.")
        others = User.objects.filter(is_superuser=True, is_active=True).exclude(pk=self.instance.pk)
        stays = values.get("role") == self.instance.role and values.get("is_active")
        if self.instance.is_administrator and self.instance.is_active and not stays and not others.exists():
            raise ValidationError("Debe quedar al menos un administrador activo.")
        return values


class NewPersonForm(PersonForm, AdminUserCreationForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        choices = [("false", "Invitar por correo a que la elija"), ("true", "Ponerla ahora")]
        self.fields["usable_password"] = ChoiceField(
            label="Contraseña", choices=choices, initial="false", widget=RadioSelect({"class": "radiolist inline"})
        )

    def clean(self) -> dict[str, Any]:
        values = super().clean()
        if not values.get("set_usable_password") and not values.get("email"):
            self.add_error("email", "Hace falta para enviar la invitación.")
        return values


class ChangePersonForm(PersonForm, UserChangeForm):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        if "password" in self.fields:
            self.fields["password"].widget.template_name = "admin/password_link.html"
            self.fields["password"].help_text = ""
        self.fields["is_active"].help_text = "Quien se desactiva pierde el acceso, y sus actos se conservan."


class PasswordForm(AdminPasswordChangeForm):
    usable_password_help_text = "Si la deshabilita, no podrá acceder hasta que elija otra con un enlace por correo."


@admin.display(description="Acceso único", boolean=True)
def sign_on_column(user: User) -> bool:
    return sign_on.is_linked(user)


@admin.register(User)
class UserAdmin(NifSearch, KeptAdmin, auth_admin.UserAdmin):
    form, add_form, change_password_form = ChangePersonForm, NewPersonForm, PasswordForm
    _PERSON = ("first_name", "last_name", "nif", "email", "role", "parties", "administered_parties")
    fieldsets = [(None, {"fields": ["username", "password", *_PERSON, "is_active"]})]
    add_fieldsets = [(None, {"fields": ["username", "usable_password", "password1", "password2", *_PERSON]})]
    list_display = [
        "username",
        "first_name",
        "last_name",
        "email",
        "role",
        "is_active",
        "has_second_factor",
        "last_login",
    ]
    list_filter = ["role", "is_active", "parties"]
    search_fields = ["username", "first_name", "last_name", "email", "nif"]
    filter_horizontal = []
    formfield_overrides = {ManyToManyField: {"widget": CheckboxSelectMultiple({"class": "choices"})}}
    actions = ["send_invitations", "reset_second_factors", "unlink_sign_on", "deactivate"]

    def get_queryset(self, request: HttpRequest) -> QuerySet[User]:
        return (
            super().get_queryset(request).annotate(enrolled=Exists(Authenticator.objects.filter(user=OuterRef("pk"))))
        )

    def get_actions(self, request: HttpRequest) -> Any:
        actions = super().get_actions(request)
        if not sign_on.provider_name():
            actions.pop("unlink_sign_on", None)
        return actions

    def get_list_display(self, request: HttpRequest) -> Any:
        return [*self.list_display, sign_on_column] if sign_on.provider_name() else self.list_display

    @admin.display(description="Segundo factor", boolean=True, ordering="enrolled")
    def has_second_factor(self, user: Any) -> bool:
        return user.enrolled

    def save_model(self, request: HttpRequest, obj: User, form: Any, change: bool) -> None:
        super().save_model(request, obj, form, change)
        if "email" in form.changed_data:  # or the old address could still ask for a new password
            EmailAddress.objects.filter(user=obj).delete()
        # Correcting an address spoils the link that went to the wrong one.
        has_new_address = "email" in form.changed_data and obj.email and obj.is_active
        if has_new_address and not invitations.Invitation(obj).is_accepted:
            transaction.on_commit(lambda: self.send_invitations(request, [obj]))

    @admin.action(description="Enviar una invitación")
    def send_invitations(self, request: Any, users: Iterable[User]) -> None:
        for user in users:
            with self.reporting(
                request, f"Invitación enviada a {user.email}. Si no le llega, consulte «Correo saliente»."
            ):
                invite(request, user)

    @admin.action(description="Restablecer el segundo factor")
    def reset_second_factors(self, request: Any, users: Iterable[User]) -> None:
        for user in users:
            with self.reporting(request, f"La cuenta {user.username} ya no tiene segundo factor."):
                reset_second_factor(request.user, user)

    @admin.action(description="Desvincular del acceso único")
    def unlink_sign_on(self, request: Any, users: Iterable[User]) -> None:
        for user in users:
            with self.reporting(request, f"La cuenta {user.username} ya no usa el acceso único."):
                sign_on.unlink(request.user, user)

    @admin.action(description="Desactivar")
    @writes
    def deactivate(self, request: Any, users: Iterable[User]) -> None:
        for user in users:
            with self.reporting(request, f"La cuenta {user.username} queda desactivada."):
                if user == request.user:
                    raise UserError("No puede desactivar su propia cuenta.")
                user.is_active = False
                user.save()
                self.log_change(request, user, "Desactivado")


@admin.register(Holiday)
class HolidayAdmin(TableAdmin):
    """Outside the parameter sets: a holiday decides no amount, and must count from the day it is declared."""

    list_display = ["day", "name", "source"]
    schema = Schema(
        "dias_inhabiles",
        (
            Column("dia", Date(), "Día", aliases=("fecha",), required=True, attribute="day"),
            Column("motivo", Text(200), "Motivo", aliases=("nombre", "festivo"), required=True, attribute="name"),
            Column("fuente", Text(300), "Referencia legal", attribute="source"),
        ),
        unique=("dia",),
    )


@admin.register(IssuingBody)
class IssuingBodyAdmin(KeptAdmin):
    form = IssuingBodyForm
    formfield_overrides = UserAdmin.formfield_overrides

    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        IssuingBody.objects.get_or_create(pk=1)
        return redirect("admin:core_issuingbody_change", 1)
