from typing import Any

from django.contrib import admin
from django.contrib.auth.decorators import login_not_required
from django.contrib.auth.views import redirect_to_login
from django.core.exceptions import PermissionDenied
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.utils.decorators import method_decorator

from baremo.core import checklist

_LEADING = {"IssuingBody": 0, "Party": 1, "User": 2, "Holiday": 3}


class Site(admin.AdminSite):
    site_header = site_title = "Administración de Baremo"
    enable_nav_sidebar = False  # the parameter tables need the width
    index_title = "Tablas y usuarios"
    index_template = "admin/front_page.html"

    def index(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        return super().index(request, {"checklist": checklist.current()} | (extra_context or {}))

    def get_app_list(self, request: HttpRequest, app_label: str | None = None) -> list[Any]:
        """What a new instance needs first comes first, and the domains' parameter tables last."""
        groups = sorted(super().get_app_list(request, app_label), key=lambda group: group["app_label"] != "core")
        for group in groups:
            group["models"].sort(key=lambda table: _LEADING.get(table["object_name"], len(_LEADING)))
        return groups

    @method_decorator(login_not_required)
    def login(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> HttpResponse:
        """There is one way in, with one set of rate limits."""
        if request.user.is_authenticated:
            raise PermissionDenied
        return redirect_to_login(reverse("admin:index"))

    def logout(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        return redirect("account_logout", preserve_request=True)

    def password_change(self, request: HttpRequest, extra_context: dict[str, Any] | None = None) -> Any:
        return redirect("account_change_password")

    password_change_done = password_change
