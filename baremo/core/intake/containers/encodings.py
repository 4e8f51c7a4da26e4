"""Text in any encoding, as UTF-8. It goes piece by piece: as one string, a file can take four times its size."""

import codecs
import io
import re
from collections import deque
from collections.abc import Iterable, Iterator

_BYTE_ORDER_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_PIECE = 2**20
_STRAY_BYTE = re.compile("[\udc80-\udcff]")
_WINDOWS = "".join(bytes([code]).decode("cp1252", "ignore") or chr(code) for code in range(256))
"""Windows-1252, and Latin-1 for the five bytes that it leaves undefined."""


def decode(content: bytes, notices: list[str]) -> str:
    return as_utf8(content, notices).decode()


def as_utf8(content: bytes, notices: list[str]) -> bytes:
    if wide := _wide_encoding(content):
        return _joined(codecs.iterdecode(_pieces(content), wide))
    content = content.removeprefix(codecs.BOM_UTF8)
    if content.isascii() or _is_utf8(content):
        return content
    sound = stray = 0
    for text in _with_strays(content):
        valid = text.encode(errors="ignore").decode()
        stray += len(text) - len(valid)
        sound += len(valid) - len(valid.encode("ascii", "ignore"))
    if sound >= stray:
        notices.append("El fichero mezcla UTF-8 con letras en Windows-1252. Revise los acentos.")
        return _joined(_STRAY_BYTE.sub(_as_windows, text) for text in _with_strays(content))
    notices.append("El fichero no está en UTF-8: se ha leído como Windows-1252.")
    return _joined(codecs.charmap_decode(piece, "strict", _WINDOWS)[0] for piece in _pieces(content))


def _is_utf8(content: bytes) -> bool:
    try:
        deque(codecs.iterdecode(_pieces(content), "utf-8"), maxlen=0)
    except UnicodeDecodeError:
        return False
    return True


def _wide_encoding(content: bytes) -> str | None:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if content.startswith(mark):
            return encoding
    start = content[:400]
    for encoding, high_bytes in (("utf-16-le", start[1::2]), ("utf-16-be", start[::2])):
        if high_bytes.count(0) > len(high_bytes) / 2:
            return encoding
    return None


def _pieces(content: bytes) -> Iterator[bytes]:
    return (content[start : start + _PIECE] for start in range(0, len(content), _PIECE))


def _with_strays(content: bytes) -> Iterator[str]:
    return codecs.iterdecode(_pieces(content), "utf-8", "surrogateescape")


def _as_windows(stray: re.Match[str]) -> str:
    return _WINDOWS[ord(stray[0]) - 0xDC00]


def _joined(texts: Iterable[str]) -> bytes:
    whole = io.BytesIO()
    whole.writelines(map(str.encode, texts))
    return whole.getvalue()
