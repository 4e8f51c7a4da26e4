"""PDFs that are issued on request: laid out once, under a verification code, sealed, and kept."""

import base64
import re
import secrets
from collections.abc import Callable

from django.utils.crypto import salted_hmac

from baremo.core import audit, files
from baremo.core.db import writes
from baremo.core.models import Imprint, StoredFile, User
from baremo.core.signing.sealing import sealed

_CODE_BYTES = 15
_LOOKALIKES = str.maketrans("018", "OIB")
_PRINTED = re.compile(r"(?<![\w-])[A-Z2-7]{4}(-[A-Z2-7]{4}){5}(?![\w-])")


def verification_code() -> str:
    return _spelled(secrets.token_bytes(_CODE_BYTES))


def code_of(key: str) -> str:
    """Always the same, so that a job can lay out a long document for the request that will issue it."""
    return _spelled(salted_hmac("imprint", key, algorithm="sha256").digest()[:_CODE_BYTES])


def _spelled(secret: bytes) -> str:
    return as_code(base64.b32encode(secret).decode())


def as_code(typed: str) -> str:
    """The code may come with the rest of the line that it was copied from."""
    if pasted := _PRINTED.search(typed):
        return pasted[0]
    letters = re.sub("[^A-Z2-7]", "", typed.upper().translate(_LOOKALIKES))
    return "-".join(re.findall(".{1,4}", letters))


def issued(user: User, *, key: str, title: str, name: str, render: Callable[[str], bytes]) -> StoredFile:
    """`key` changes whenever the content would. `render` takes the code that it must print."""

    def kept() -> StoredFile | None:
        found = Imprint.objects.filter(key=key).select_related("file").first()
        return found.file if found else None

    @writes
    def keep(code: str, file: StoredFile) -> StoredFile:
        if earlier := kept():
            return earlier
        imprint = Imprint.objects.create(key=key, code=code, title=title, file=files.saved(file))
        audit.record(user, "document.issued", imprint, f"Emitido «{file.name}»", sha256=file.sha256, code=code)
        return file

    if earlier := kept():
        return earlier
    code = code_of(key)
    return keep(code, files.write(name, sealed(render(code))))
