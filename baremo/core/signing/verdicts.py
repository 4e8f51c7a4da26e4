"""Who made a signature, and what is wrong with it."""

from msgspec import Struct

UNREADABLE = "La firma está dañada, o tiene un formato que Baremo no sabe comprobar."
BROKEN = "El documento ha cambiado después de firmarse."
WEAK = "Usa un algoritmo que ya no es seguro ({})."
FOR_TESTS = "El certificado es de pruebas."
EXPIRED = "El certificado caducó el {}."
PREMATURE = "El certificado no vale hasta el {}."
NOT_FOR_SIGNING = "El certificado no sirve para firmar."
UNTRUSTED = "El certificado no lo emitió ninguna de las autoridades en las que confía el organismo."
INVALID_CHAIN = "La cadena del certificado no es válida: alguna de sus autoridades ha caducado o no puede emitirlo."
REVOKED = "El certificado está revocado desde el {}."
REVOCATION_UNKNOWN = (
    "No se ha podido comprobar si el certificado está revocado: su autoridad no responde, y no hay cargada una lista "
    "de revocados vigente."
)


class Verdict(Struct, frozen=True, kw_only=True):
    name: str = ""
    nif: str = ""
    company: str = ""
    company_nif: str = ""
    """The company that the person represents, or the body that a seal belongs to."""
    issuer: str = ""
    certificate_sha256: str = ""
    faults: tuple[str, ...] = ()

    @property
    def is_valid(self) -> bool:
        return not self.faults

    def __str__(self) -> str:
        who = _with_nif(self.name or "Firmante desconocido", self.nif)
        return f"{who}, por {_with_nif(self.company, self.company_nif)}" if self.company_nif else who


def _with_nif(name: str, nif: str) -> str:
    return f"{name} ({nif})".strip() if nif not in name else name
