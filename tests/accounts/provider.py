"""A real OpenID Connect provider on loopback."""

from contextlib import contextmanager

import pytest
import requests
from oidc_provider_mock import run_server_in_thread


@contextmanager
def running_provider(settings, return_to, method="client_secret_basic"):
    """Baremo is a client registered with it, so that its secret and its return address are checked."""
    with pytest.MonkeyPatch.context() as patch, run_server_in_thread(require_client_registration=True) as server:
        patch.setenv("AUTHLIB_INSECURE_TRANSPORT", "1")
        patch.setenv("no_proxy", "localhost")
        issuer = f"http://localhost:{server.server_port}"
        client = {
            "redirect_uris": [f"{return_to}/acceso-unico/vuelta/"],
            "token_endpoint_auth_method": method,
        }
        registered = requests.post(f"{issuer}/oauth2/clients", json=client, timeout=30).json()
        settings.OIDC_ISSUER = issuer
        settings.OIDC_CLIENT_ID, settings.OIDC_CLIENT_SECRET = registered["client_id"], registered["client_secret"]
        yield issuer


def invitation_link(mail):
    return next(word for word in mail.body.split() if "/acceso-unico/" in word).removeprefix("http://testserver")
