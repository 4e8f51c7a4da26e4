from django.db.models import Q, QuerySet

from baremo.core.intake import Row, Schema
from baremo.core.models import Party, Scan, Upload, User


def uploads_for(user: User) -> QuerySet[Upload]:
    uploads = Upload.objects.select_related("party", "file", "uploaded_by", "job")
    return uploads if user.is_regulator else uploads.filter(party__in=user.represented)


def versions(kind: str, year: int, subject: str) -> QuerySet[Upload]:
    """Accepted uploads, the one in force first: the last received, whichever was checked last."""
    return Upload.objects.filter(kind=kind, year=year, subject=subject, state=Upload.State.ACCEPTED)


def answering_uploads(party: Party) -> QuerySet[Upload]:
    """Those that a reply may name. One that waits for the antivirus must not make the reply late."""
    return party.uploads.filter(Q(state=Upload.State.ACCEPTED) | Q(file__scan__state=Scan.State.WAITING))


def stored_rows(upload_id: int | None, schema: Schema) -> list[Row]:
    if upload_id is None:
        return []
    rows = Upload(pk=upload_id).rows.order_by("number").values_list("number", "cells")
    return [Row(number, schema.load(cells)) for number, cells in rows.iterator(5000)]
