"""The body's seal on the index: XAdES, enveloped."""

from collections.abc import Sequence
from typing import Any

from cryptography.hazmat.primitives.asymmetric import ec
from signxml import SignatureMethod
from signxml.xades import XAdESDataObjectFormat, XAdESSigner

from baremo.core.signing.keys import Seal, SealUnusable


class _Key:
    """What signxml asks of a private key, for one that may never leave its token."""

    def __init__(self, seal: Seal) -> None:
        self._seal = seal
        self.key_size = getattr(seal.certificate.public_key(), "key_size", 0)

    def sign(self, data: bytes, **algorithm: object) -> bytes:
        try:
            return self._seal.sign(data)
        except TimeoutError as error:
            raise SealUnusable("El dispositivo del sello no responde.") from error


def signed(root: Any, ids: Sequence[str], seal: Seal) -> Any:
    is_elliptic = isinstance(seal.certificate.public_key(), ec.EllipticCurvePublicKey)
    signer = XAdESSigner(
        signature_algorithm=SignatureMethod.ECDSA_SHA256 if is_elliptic else SignatureMethod.RSA_SHA256,
        data_object_format=XAdESDataObjectFormat(Description="Índice del expediente", MimeType="text/xml"),
    )
    key: Any = _Key(seal)
    return signer.sign(
        root,
        key=key,
        cert=[seal.certificate, *seal.chain],
        reference_uri=[f"#{each}" for each in ids],
        id_attribute="Id",
        always_add_key_value=False,
    )
