"""The body's seal on a PDF (PAdES). A seal or an authority that fails stops nothing: the code still proves the file."""

import io
import logging
from typing import Any

from baremo.core.errors import UserError
from baremo.core.signing import keys, timestamps, troubles

logger = logging.getLogger(__name__)
FIELD = "Sello"
_ROOM_BYTES = 40_000
"""For the signature, its chain and a timestamp. Measuring it would ask the token and the authority twice."""


def sealed(pdf: bytes) -> bytes:
    """As it came if there is no seal or it cannot be used, and with no timestamp if the authority is silent."""
    try:
        if (seal := keys.seal()) is None:
            return pdf
        content = _with_timestamp(seal, pdf) or _signed(seal, pdf, None)
    except UserError as error:
        troubles.note(troubles.SEAL, str(error))
    except Exception as error:
        logger.exception("A document could not be sealed")
        troubles.note(troubles.SEAL, f"No se pudo sellar un documento ({type(error).__name__}).")
    else:
        troubles.clear(troubles.SEAL)
        return content
    return pdf


def _with_timestamp(seal: keys.Seal, pdf: bytes) -> bytes | None:
    if (authority := timestamps.authority()) is None:
        return None
    try:
        content = _signed(seal, pdf, authority)
    except keys.SealUnusable:
        raise
    except Exception:  # a wrong address may answer anything
        troubles.note(troubles.AUTHORITY, timestamps.SILENT)
        return None
    troubles.clear(troubles.AUTHORITY)
    return content


def _signed(seal: keys.Seal, pdf: bytes, authority: Any) -> bytes:
    from pyhanko.pdf_utils.incremental_writer import IncrementalPdfFileWriter
    from pyhanko.sign.fields import SigFieldSpec, SigSeedSubFilter
    from pyhanko.sign.signers import PdfSignatureMetadata, PdfSigner

    metadata = PdfSignatureMetadata(field_name=FIELD, md_algorithm="sha256", subfilter=SigSeedSubFilter.PADES)
    field = SigFieldSpec(FIELD, readable_field_name="Sello electrónico del organismo")
    writer = IncrementalPdfFileWriter(io.BytesIO(pdf))

    def sign(signer: Any) -> Any:
        tool = PdfSigner(metadata, signer, timestamper=authority, new_field_spec=field)
        return tool.async_sign_pdf(writer, bytes_reserved=_ROOM_BYTES)

    content: bytes = seal.use(sign).getvalue()
    return content
