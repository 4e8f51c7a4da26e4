"""The receipt of an accepted upload. It lists the attachments, so adding one calls for another."""

from baremo.core import issuing
from baremo.core.audit import subject_of
from baremo.core.models import StoredFile, Upload, User
from baremo.core.output.pdf import render_pdf
from baremo.core.stamps import stamp_of
from baremo.core.uploads.kinds import KINDS


def receipt_key(upload: Upload) -> str:
    return f"{subject_of(upload)}:{upload.attachments.count()}"


def receipt_file(user: User, upload: Upload) -> StoredFile:
    context = {"upload": upload, "kind": KINDS[upload.kind], "attachments": upload.attachments.select_related("file")}
    return issuing.issued(
        user,
        key=receipt_key(upload),
        title=f"Justificante de presentación {upload.receipt}",
        name=f"justificante-{upload.receipt}.pdf",
        render=lambda code: render_pdf("core/receipt.html", context, stamp_of(upload.receipt, code=code)),
    )
