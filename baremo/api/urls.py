from django.urls import URLPattern, include, path

from baremo.api import views
from baremo.api.v1 import api, unknown_route
from baremo.core.access import public

_patterns, _app, _namespace = api.urls
for _pattern in _patterns:
    assert isinstance(_pattern, URLPattern)
    # Open to the session's checks, since each operation asks for a token, and a session never stands in for one.
    _pattern.callback = public(unknown_route if _pattern.name == "api-root" else _pattern.callback)

_tokens = [
    path("", views.tokens, name="list"),
    path("nueva/", views.new_token, name="new"),
    path("<int:pk>/revocar/", views.revoke, name="revoke"),
]
_v1 = [*_patterns, path("docs", views.docs, name="docs"), path("<path:rest>", public(unknown_route), name="unknown")]
urlpatterns = [
    path("api/v1/", (_v1, _app, _namespace)),
    path("accounts/claves/", include((_tokens, "tokens"))),
]
