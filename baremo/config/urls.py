from django.contrib import admin
from django.urls import include, path

urlpatterns = [
    path("", include("baremo.core.urls")),
    path("", include("baremo.core.accounts.urls")),
    path("", include("baremo.cases.urls")),
    path("", include("baremo.allegations.urls")),
    path("transporte/", include("baremo.remuneration.transmission.urls")),
    path("perdidas/anual/", include("baremo.remuneration.losses.yearly.urls")),
    path("perdidas/", include("baremo.remuneration.losses.urls")),
    path("deficit/", include("baremo.deficit.urls")),
    path("liquidaciones/", include("baremo.settlements.urls")),
    path("ctc/", include("baremo.settlements.stranded.urls")),
    path("", include("baremo.api.urls")),
    path("demostracion/", include("baremo.demo.urls")),
    # Not allauth.urls, whose pages for providers would let anyone register with one, or link it to their account.
    path("accounts/", include("allauth.account.urls")),
    path("accounts/2fa/", include("allauth.mfa.urls")),
    path("admin/", admin.site.urls),
]
handler500 = "baremo.core.views.busy.server_error"
