from django.conf import settings
from django.urls import reverse

from baremo.core.models import Instance, IssuingBody
from baremo.core.output.parts import DEMONSTRATION, Stamp


def stamp_of(reference: str, footer: str = "", code: str = "") -> Stamp:
    """For a receipt or a certificate: in the issuing body's name, and marked in a demo."""
    watermark = DEMONSTRATION if Instance.load().is_demo else ""
    return Stamp(IssuingBody.load().name, reference, footer, watermark, verification_line(code))


def verification_line(code: str) -> str:
    """RD 203/2021 art. 21 asks for both on every page."""
    return code and f"Código de verificación: {code} · Se comprueba en {settings.SITE_URL}{reverse('cases:verify')}"
