"""Parties, users, holidays and the issuing body."""

from typing import Any

from allauth.account import admin as account_admin  # noqa: F401  (registers what is withdrawn below)
from allauth.account.models import EmailAddress
from django.contrib import admin
from django.contrib.auth import admin as auth_admin
from django.contrib.auth.forms import AdminUserCreationForm, UserChangeForm
from django.contrib.auth.models import Group
from django.core.exceptions import ValidationError
from django.forms import ModelForm
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect

from baremo.core.admin.base import AuditedAdmin, KeptAdmin
from baremo.core.models import Holiday, IssuingBody, Party, User

admin.site.unregister([Group, EmailAddress])


@admin.register(Party)
class PartyAdmin(KeptAdmin):
    list_display = ["key", "name", "kind", "nif", "group", "is_transmission_owner", "in_advisory_council"]
    list_filter = ["kind", "is_transmission_owner", "is_distributor", "in_advisory_council"]
    search_fields = ["key", "name", "nif"]

    def get_readonly_fields(self, request: HttpRequest, obj: Party | None = None) -> list[str]:
        return ["key"] if obj else []  # sealed calculations name a party by its key


class PersonForm(ModelForm):
    def clean_username(self) -> str:
        username = self.cleaned_data["username"].lower()
        if User.objects.filter(username__iexact=username).exclude(pk=self.instance.pk).exists():
            raise ValidationError("Ya hay un usuario con ese nombre.")
        return username

    def clean(self) -> dict[str, Any]:
        super().clean()
        values = self.cleaned_data
        if values.get("role") and values.get("parties"):
            raise ValidationError("El personal del regulador no puede representar a un sujeto.")
        others = User.objects.filter(is_superuser=True, is_active=True).exclude(pk=self.instance.pk)
        stays = values.get("role") == self.instance.role and values.get("is_active")
        if self.instance.is_administrator and self.instance.is_active and not stays and not others.exists():
            raise ValidationError("Debe quedar al menos un administrador activo.")
        return values


class NewPersonForm(PersonForm, AdminUserCreationForm):
    pass


class ChangePersonForm(PersonForm, UserChangeForm):
    pass


@admin.register(User)
class UserAdmin(KeptAdmin, auth_admin.UserAdmin):
    form, add_form = ChangePersonForm, NewPersonForm
    _PERSON = ("first_name", "last_name", "email", "role", "parties")
    fieldsets = [(None, {"fields": ["username", "password", *_PERSON, "is_active"]})]
    add_fieldsets = [(None, {"fields": ["username", "usable_password", "password1", "password2", *_PERSON]})]
    list_display = ["username", "first_name", "last_name", "email", "role", "is_active"]
    list_filter = ["role", "is_active", "parties"]
    filter_horizontal = ["parties"]


@admin.register(Holiday)
class HolidayAdmin(AuditedAdmin):
    list_display = ["day", "name", "source"]


@admin.register(IssuingBody)
class IssuingBodyAdmin(KeptAdmin):
    def has_add_permission(self, request: HttpRequest) -> bool:
        return False

    def changelist_view(self, request: HttpRequest, extra_context: Any = None) -> HttpResponse:
        IssuingBody.objects.get_or_create(pk=1)
        return redirect("admin:core_issuingbody_change", 1)
