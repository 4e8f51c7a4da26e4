from baremo.core.models import Instance, IssuingBody
from baremo.core.output.parts import DEMONSTRATION, Stamp


def stamp_of(reference: str, footer: str = "") -> Stamp:
    """For a receipt or a certificate: in the issuing body's name, and marked in a demo."""
    return Stamp(IssuingBody.load().name, reference, footer, DEMONSTRATION if Instance.load().is_demo else "")
