"""Tries the seal and the timestamp authority now, which notes a failure or clears the last one."""

import io

from baremo.core.signing import sealing, timestamps


def run() -> None:
    from pypdf import PdfWriter

    if authority := timestamps.authority(insist=True):
        timestamps.token_for(authority, "00" * 32)
    writer, blank = PdfWriter(), io.BytesIO()
    writer.add_blank_page(100, 100)
    writer.write(blank)
    sealing.sealed(blank.getvalue())
