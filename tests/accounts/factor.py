"""An authenticator application, written from RFC 6238 so that it shares no code with the server."""

import base64
import hmac
import time

from allauth.mfa.recovery_codes.internal.auth import RecoveryCodes
from allauth.mfa.totp.internal.auth import TOTP

from baremo.core.accounts.sessions import FACTOR, factor_of

SECRET = base64.b32encode(b"12345678901234567890").decode()


def code(secret=SECRET, at=None):
    digest = hmac.digest(base64.b32decode(secret), int((at or time.time()) // 30).to_bytes(8, "big"), "sha1")
    return f"{int.from_bytes(digest[digest[-1] & 15 :][:4], 'big') % 2**31 % 10**6:06}"


def enrol(user):
    """Returns the recovery codes."""
    TOTP.activate(user, SECRET)
    return RecoveryCodes.activate(user).get_unused_codes()


def having_proved_it(client, user):
    session = client.session
    session[FACTOR] = factor_of(user)
    session.save()
    return client
