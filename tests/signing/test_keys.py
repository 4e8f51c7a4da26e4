from datetime import timedelta

import pytest
from cryptography.hazmat.primitives import hashes
from cryptography.hazmat.primitives.asymmetric import padding

from baremo.core.signing import keys
from tests.signing import pki


@pytest.mark.parametrize("kind", ["seal", "token_seal"])
def test_a_seal_signs_with_its_certificates_key(request, kind):
    request.getfixturevalue(kind)
    found = keys.seal()
    assert found.certificate == pki.body().certificate
    assert found.chain == (pki.body().issuer.certificate,)
    pki.body().key.public_key().verify(found.sign(b"acto"), b"acto", padding.PKCS1v15(), hashes.SHA256())


def test_with_nothing_set_there_is_no_seal():
    assert keys.seal() is None


def test_a_seal_that_cannot_be_used_says_why(settings, tmp_path):
    pki.use_seal(settings, tmp_path, pki.body(life=timedelta(days=10)))
    with pytest.raises(keys.SealUnusable, match="caducó el 11/01/2019"):
        keys.seal()
    settings.SEAL_PASSWORD = "otra"
    with pytest.raises(keys.SealUnusable, match="la contraseña no es la suya"):
        keys.seal()
    settings.SEAL_FILE = str(tmp_path / "no-existe.p12")
    with pytest.raises(keys.SealUnusable, match="No se puede leer el fichero"):
        keys.seal()


def test_a_wrong_pin_is_tried_once_so_that_the_token_does_not_lock(settings, token_seal, monkeypatch):
    settings.SEAL_PASSWORD = "0000"
    with pytest.raises(keys.SealUnusable, match="ha rechazado su PIN"):
        keys.seal()
    keys._on_token.cache_clear()
    monkeypatch.setattr("pyhanko.sign.pkcs11.open_pkcs11_session", lambda *_, **__: pytest.fail("tried again"))
    with pytest.raises(keys.SealUnusable, match="ha rechazado su PIN"):
        keys.seal()


@pytest.mark.parametrize(
    "wrong", [{"SEAL_TOKEN": "otro"}, {"SEAL_LABEL": "otra"}, {"SEAL_PKCS11_MODULE": "/no/hay.so"}]
)
def test_a_token_that_is_set_wrongly_is_named(settings, token_seal, wrong):
    for name, value in wrong.items():
        setattr(settings, name, value)
    with pytest.raises(keys.SealUnusable, match="No se puede usar el dispositivo"):
        keys.seal()
