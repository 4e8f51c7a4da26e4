"""OpenID Connect's code flow, by allauth. Only the subject is asked for and kept. Import it when it is needed."""

import logging
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, NamedTuple, NoReturn

from allauth.socialaccount.adapter import DefaultSocialAccountAdapter
from allauth.socialaccount.models import SocialApp
from allauth.socialaccount.providers.oauth2.views import OAuth2CallbackView
from allauth.socialaccount.providers.openid_connect.provider import OpenIDConnectProvider
from allauth.socialaccount.providers.openid_connect.views import OpenIDConnectOAuth2Adapter
from django.conf import settings
from django.http import HttpRequest, HttpResponse
from django.urls import reverse
from requests import RequestException

from baremo.core.accounts import sign_on
from baremo.core.errors import UserError

logger = logging.getLogger(__name__)

_DOWN = (
    "El proveedor de identidad no responde como debe. Inténtelo más tarde y, si sigue así, avise a un administrador."
)
_ENDPOINTS = ("authorization_endpoint", "token_endpoint")


class ProviderDown(UserError):
    pass


class Answer(NamedTuple):
    subject: str
    invitation: str
    next_url: str | None


class _Answered(Exception):
    """Takes the flow out of allauth's hands, before it could register anybody."""


class Adapter(DefaultSocialAccountAdapter):
    def pre_social_login(self, request: HttpRequest, sociallogin: Any) -> NoReturn:
        state = sociallogin.state
        raise _Answered(Answer(sociallogin.account.uid, state.get("data") or "", state.get("next")))

    def on_authentication_error(
        self, request: HttpRequest, provider: Any, error: Any = None, exception: Any = None, extra_context: Any = None
    ) -> NoReturn:
        if request.GET.get("error") == _Protocol.login_cancelled_error:
            raise UserError("El acceso se ha cancelado en el proveedor de identidad, o este no lo permite.")
        if exception is None and "state" not in (extra_context or {}):
            raise UserError("Este intento de acceso ha caducado o ya se ha usado. Empiece de nuevo.")
        logger.warning("Single sign-on failed: %r", exception or request.GET.get("error"))
        raise ProviderDown(_DOWN)


class _Provider(OpenIDConnectProvider):
    def get_oauth2_adapter(self, request: HttpRequest) -> "_Protocol":
        return _Protocol(request, self.app.provider_id)

    def extract_extra_data(self, data: Any) -> dict[str, Any]:
        return {}

    extract_common_fields = extract_extra_data

    def extract_email_addresses(self, data: Any) -> list[Any]:
        return []


class _Protocol(OpenIDConnectOAuth2Adapter):
    def get_provider(self) -> _Provider:
        app = SocialApp(
            provider=_Provider.id,
            provider_id=settings.OIDC_ISSUER,
            client_id=settings.OIDC_CLIENT_ID,
            secret=settings.OIDC_CLIENT_SECRET,
            settings={"server_url": settings.OIDC_ISSUER, "oauth_pkce_enabled": True, "fetch_userinfo": False},
        )
        return _Provider(self.request, app=app)

    def get_callback_url(self, request: HttpRequest, app: Any) -> str:
        return request.build_absolute_uri(reverse("accounts:sign_on_return"))

    @property
    def basic_auth(self) -> bool:
        """A provider may list both ways and hold each client to one, which by default is this."""
        return not settings.OIDC_POSTS_SECRET

    @property
    def openid_config(self) -> dict[str, Any]:
        config = super().openid_config
        if not all(sign_on.is_protected(config[name]) for name in _ENDPOINTS):
            raise ProviderDown("El proveedor de identidad anuncia direcciones sin https. Avise a un administrador.")
        return config


@contextmanager
def _talking(request: HttpRequest) -> Iterator[_Protocol]:
    try:
        yield _Protocol(request, settings.OIDC_ISSUER)
    except (RequestException, KeyError, ValueError, TypeError, AttributeError) as error:  # silence, or not OIDC's JSON
        logger.warning("The identity provider did not answer well: %r", error)
        raise ProviderDown(_DOWN) from error


def depart(request: HttpRequest, invitation: str, next_url: str | None) -> HttpResponse:
    """To the provider. Whoever links an account, or confirms that it is still they, must identify themselves anew."""
    asked = {"prompt": "login"} if invitation or request.user.is_authenticated else {}
    with _talking(request) as protocol:
        provider = protocol.get_provider()
        response = provider.redirect(request, "login", next_url, invitation, scope=["openid"], auth_params=asked)
    if (origin := sign_on.origin_of(response["Location"])) not in sign_on.origins():
        raise ProviderDown(
            f"El proveedor identifica en {origin}. Un administrador debe añadirlo a BAREMO_OIDC_ORIGINS."
        )
    return response


def answer(request: HttpRequest) -> Answer:
    try:
        with _talking(request) as protocol:
            OAuth2CallbackView.adapter_view(protocol)(request)
    except _Answered as answered:
        return answered.args[0]
    raise ProviderDown(_DOWN)
