"""The body's seal: its certificate, and its key in a PKCS#12 file or on a PKCS#11 token."""

import asyncio
import threading
from collections.abc import Awaitable, Callable, Iterator
from concurrent.futures import Future
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any, TypeVar

from django.conf import settings
from django.utils import timezone
from django.utils.crypto import salted_hmac

from baremo.core import files
from baremo.core.errors import UserError
from baremo.core.formatting import short_date

if TYPE_CHECKING:
    from cryptography.x509 import Certificate
    from pyhanko.sign.signers import Signer

T = TypeVar("T")
LONGEST_WAIT_SECONDS = 60
_token_in_use = threading.Lock()  # a PKCS#11 login is the whole process's


class SealUnusable(UserError):
    """A seal is set, and nothing can be signed with it."""


@dataclass(frozen=True)
class Seal:
    certificate: "Certificate"
    chain: tuple["Certificate", ...]
    signer: Callable[[], AbstractContextManager["Signer"]]

    def use(self, work: Callable[["Signer"], Awaitable[T]]) -> T:
        async def with_signer() -> T:
            with self.signer() as signer:
                return await work(signer)

        return within_limit(with_signer)

    def sign(self, data: bytes) -> bytes:
        """Over its SHA-256: RSA PKCS#1 v1.5, or ECDSA in DER."""
        return self.use(lambda signer: signer.async_sign_raw(data, "sha256"))


def within_limit(work: Callable[[], Awaitable[T]]) -> T:
    """Run pyHanko's asynchronous work on a thread of its own, and stop waiting for a token or a server that froze."""
    outcome: Future[T] = Future()

    async def perform() -> None:
        try:
            outcome.set_result(await work())
        except Exception as error:
            outcome.set_exception(error)

    threading.Thread(target=lambda: asyncio.run(perform()), daemon=True).start()
    return outcome.result(LONGEST_WAIT_SECONDS)


def seal() -> Seal | None:
    """None if none is set."""
    if (found := configured()) is None:
        return None
    starts, ends = found.certificate.not_valid_before_utc, found.certificate.not_valid_after_utc
    if timezone.now() > ends:
        raise SealUnusable(f"El certificado del sello caducó el {short_date(timezone.localdate(ends))}.")
    if timezone.now() < starts:
        raise SealUnusable(f"El certificado del sello no vale hasta el {short_date(timezone.localdate(starts))}.")
    return found


def configured() -> Seal | None:
    """The seal that is set, whether or not it is in force."""
    if settings.SEAL_PKCS11_MODULE:
        return _on_token(settings.SEAL_PKCS11_MODULE, settings.SEAL_TOKEN, settings.SEAL_LABEL, settings.SEAL_PASSWORD)
    if settings.SEAL_FILE:
        return _in_file(Path(settings.SEAL_FILE), settings.SEAL_PASSWORD)
    if settings.DEMO_MODE:
        from baremo.core.signing import throwaway

        return _in_file(throwaway.demo_folder() / throwaway.SEAL, throwaway.PASSWORD)
    return None


def _in_file(path: Path, password: str) -> Seal:
    try:
        return _from_pkcs12(path.read_bytes(), password)
    except OSError as error:
        raise SealUnusable("No se puede leer el fichero del sello que indica BAREMO_SEAL_FILE.") from error


@lru_cache(maxsize=1)
def _from_pkcs12(content: bytes, password: str) -> Seal:
    from pyhanko.sign.signers import SimpleSigner

    try:
        signer = SimpleSigner.load_pkcs12_data(content, other_certs=(), passphrase=password.encode() or None)
    except Exception as error:  # a file without a key or a certificate fails in other ways than a wrong password
        raise SealUnusable(
            "No se puede abrir el sello: la contraseña no es la suya, o no es un PKCS#12 con su clave y su certificado."
        ) from error
    return _seal_of(signer, lambda: nullcontext(signer))


@lru_cache(maxsize=1)
def _on_token(module: str, token: str, label: str, pin: str) -> Seal:
    import pkcs11
    from pyhanko.config.pkcs11 import TokenCriteria
    from pyhanko.sign.pkcs11 import PKCS11Signer, open_pkcs11_session

    # A token locks itself after a few wrong PINs, so no process tries again one that it has refused.
    refused = settings.DATA_DIR / "signing" / f"refused-{salted_hmac('seal', f'{token}:{pin}').hexdigest()}"
    wrong_pin = SealUnusable("El dispositivo del sello ha rechazado su PIN. Baremo no vuelve a probar el mismo.")

    @contextmanager
    def signer() -> Iterator["Signer"]:
        if refused.exists():
            raise wrong_pin
        criteria = TokenCriteria(label=token) if token else None
        try:
            with _token_in_use, open_pkcs11_session(module, token_criteria=criteria, user_pin=pin) as session:
                yield PKCS11Signer(session, cert_label=label or None, other_certs_to_pull=None)
        except pkcs11.PinIncorrect as error:
            files.write_at(refused, b"")
            raise wrong_pin from error
        except pkcs11.PKCS11Error as error:
            raise SealUnusable(f"No se puede usar el dispositivo del sello ({error!r}).") from error

    async def read() -> Seal:
        with signer() as opened:
            return _seal_of(opened, signer)

    try:
        return within_limit(read)
    except TimeoutError as error:
        raise SealUnusable("El dispositivo del sello no responde.") from error


def _seal_of(opened: Any, signer: Callable[[], AbstractContextManager["Signer"]]) -> Seal:
    from cryptography.x509 import load_der_x509_certificate

    own, *others = dict.fromkeys(found.dump() for found in (opened.signing_cert, *opened.cert_registry))
    return Seal(load_der_x509_certificate(own), tuple(map(load_der_x509_certificate, others)), signer)
