"""The pieces of an expediente that a user may see. Every one comes from the selector that its own page uses."""

from collections.abc import Iterator, Mapping
from functools import partial

from django.db.models import Q

from baremo.cases.eni.pieces import Nature, Piece, Record
from baremo.cases.eni.records import records_for
from baremo.cases.models import Case, Document, DocumentType, Elaboration, Reply, ServiceRecord, Visibility
from baremo.cases.procedures import contributors, procedure_of
from baremo.cases.selectors import documents_for, notifications_for
from baremo.cases.services.serving import notice_file
from baremo.core.audit import subject_of
from baremo.core.models import Attachment, AuditEntry, StoredFile, Upload, User
from baremo.core.scanning import gate
from baremo.core.uploads.kinds import KINDS
from baremo.core.uploads.receipts import receipt_file, receipt_key
from baremo.core.uploads.selectors import uploads_for

_ENDINGS = ("case.aprobar", "case.archivar")
_EDITIONS = (Document.Kind.PROPOSAL, Document.Kind.RESOLUTION)


def pieces_for(user: User, case: Case) -> list[Piece]:
    """In the order in which they joined it. Drafts are no part of it (Ley 39/2015 art. 70.4)."""
    uploads = _uploads(user, case)
    stored = (_unless_held(user, case, piece) for piece in (*_data(uploads), *_documents(user, case)))
    records = [*records_for(user, case), *(found for each in contributors(case) for found in each.records(case, user))]
    issued = (*_receipts(user, uploads), *_notices(user, case), *(found.piece(user, case) for found in records))
    return sorted((*stored, *issued), key=lambda piece: piece.at)


def _unless_held(user: User, case: Case, piece: Piece) -> Piece:
    if (objection := gate.objection_to(file := piece.file())) is None:
        return piece
    key, title = f"{piece.key}:{type(objection).__name__}", f"Diligencia en lugar de «{piece.title}»"
    return Record(key, title, piece.at, Nature(DocumentType.OTHER), text=str(objection), files=[file]).piece(user, case)


def _documents(user: User, case: Case) -> Iterator[Piece]:
    receipts = ServiceRecord.objects.filter(notification__case=case).values_list("receipt__file", flat=True)
    natures = dict.fromkeys(receipts, Nature(DocumentType.RECEIPT))
    natures |= {file: nature for source in contributors(case) for file, nature in source.natures(case)}
    complete = list(case.documents.filter(kind__in=_EDITIONS, visibility=Visibility.STAFF).select_related("file"))
    for document in documents_for(user).filter(case=case).exclude(kind=Document.Kind.DRAFT).order_by("number"):
        yield _document(document, natures, _source_of(document, complete))


def _source_of(edition: Document, complete: list[Document]) -> Document | None:
    """The complete edition that it was cut from: the same part of it, or else the main one."""
    if edition.kind not in _EDITIONS or edition.visibility == Visibility.STAFF:
        return None
    part = edition.title.rpartition(" (versión ")[0]
    same_kind = [found for found in complete if found.kind == edition.kind]
    return min(same_kind, key=lambda found: not found.title.startswith(f"{part} (versión "), default=None)


def _document(document: Document, natures: Mapping[int, Nature], source: Document | None = None) -> Piece:
    nature = natures.get(document.file_id) or Nature(_type_of(document), document.kind != Document.Kind.FILING)
    return Piece(
        key=subject_of(document),
        title=document.title,
        at=document.added_at,
        nature=nature._replace(elaboration=Elaboration.PARTIAL_COPY) if source else nature,
        file=lambda: document.file,
        code=document.code,
        origin=_document(source, natures) if source else None,
    )


def _type_of(document: Document) -> DocumentType:
    if document.kind != Document.Kind.RESOLUTION:
        return DocumentType.OTHER
    return DocumentType.REPORT if document.case.wording.is_adopted_by_order else DocumentType.RESOLUTION


def _uploads(user: User, case: Case) -> list[Upload]:
    """Those that it rests on or that a reply names, and the other versions that its parties filed before it ended."""
    read = Upload.objects.filter(file__in=[file.pk for _, file in procedure_of(case).source_files(case)])
    belongs = Q(pk__in=read) | Q(pk__in=Reply.objects.filter(notification__case=case).values("upload"))
    ending = AuditEntry.objects.filter(subject=case.subject, action__in=_ENDINGS).order_by("pk").first()
    filed = Q(party__in=case.parties.all(), state=Upload.State.ACCEPTED)
    filed &= Q(uploaded_at__lte=ending.at) if ending else Q()
    for kind, year in set(read.exclude(party=None).values_list("kind", "year")):
        belongs |= filed & Q(kind=kind, year=year)
    return list(uploads_for(user).filter(belongs).defer("report").order_by("pk"))


def _data(uploads: list[Upload]) -> Iterator[Piece]:
    def piece(row: Upload | Attachment, title: str, nature: Nature) -> Piece:
        file: StoredFile = row.file
        at = row.uploaded_at if isinstance(row, Upload) else row.added_at
        return Piece(subject_of(row), title, at, nature, lambda: file)

    for upload in uploads:
        is_ours = upload.party is None
        nature = Nature(DocumentType.OTHER if is_ours else DocumentType.DECLARATION, is_ours)
        yield piece(upload, _described(upload), nature)
        for attached in upload.attachments.select_related("file"):
            kind = DocumentType.REPORT if attached.kind == Attachment.Kind.AUDIT else DocumentType.OTHER
            yield piece(attached, f"{attached.get_kind_display()}: {attached.file.name}", Nature(kind, is_ours))


def _described(upload: Upload) -> str:
    whose = f" de {upload.party}" if upload.party else ""
    return f"{KINDS[upload.kind].label}{whose}: {upload.file.name} ({upload.receipt or 'sin aceptar'})"


def _receipts(user: User, uploads: list[Upload]) -> Iterator[Piece]:
    for upload in uploads:
        if upload.party and upload.is_accepted:
            title, nature = f"Justificante de presentación {upload.receipt}", Nature(DocumentType.RECEIPT)
            yield Piece(receipt_key(upload), title, upload.uploaded_at, nature, partial(receipt_file, user, upload))


def _notices(user: User, case: Case) -> Iterator[Piece]:
    """Exporting is no way to read a notification without opening it."""
    for sent in notifications_for(user).filter(case=case).order_by("pk"):
        if user.is_regulator or sent.opened_at:
            title, nature = f"Notificación a {sent.party}: {sent.title}", Nature(DocumentType.NOTIFICATION)
            yield Piece(subject_of(sent), title, sent.sent_at, nature, partial(notice_file, user, sent))
