"""Every text of an expediente that may hold a secret, or give one away."""

from collections.abc import Iterator

from django.urls import reverse
from django.utils.text import Truncator

from baremo.cases.confidential import END, START, marked_in
from baremo.cases.models import Case, Document, DocumentText, Reply
from baremo.cases.procedures import Writing, contributors, procedure_of
from baremo.cases.rich.composing import ORDER
from baremo.cases.rich.markup import secrets_in, visible_text
from baremo.cases.rich.outline import url_of
from baremo.cases.selectors import still_public


def lineage(case: Case) -> list[Case]:
    """It, and those that it rectifies."""
    return [case, *(lineage(case.rectifies) if case.rectifies else ())]


def writings_of(case: Case) -> Iterator[Writing]:
    """A rectification keeps the secrets of the original, whose texts it does not print."""
    yield from _own(case)
    for earlier in lineage(case)[1:]:
        for found in _own(earlier):
            label = f"{found.label}, en {earlier}"
            yield from [found._replace(label=label)] if found.is_filed else _only_marks(label, found.text, found.owner)


def _own(case: Case) -> Iterator[Writing]:
    passages = procedure_of(case).passages
    for key, text in dict(case.passages.values_list("key", "text")).items():
        if key in passages:
            yield Writing(f"pasaje «{passages[key].label}»", text, reverse("cases:passage", args=[case.pk, key]))
    for key, version in case.latest_texts().items():
        if not key.startswith(ORDER):
            visible = f"{version.title}\n{visible_text(version.html)}"
            label, url = f"texto «{Truncator(visible.strip() or key).words(5)}»", url_of(case, key)
            yield Writing(label, visible, url)
            for passage, owner in secrets_in(version.html):
                yield Writing(label, f"{START}{passage}{END}", url, owner or None)
    yield Writing("motivo de la rectificación", case.rectification_reason, "")
    for reply in Reply.objects.filter(notification__case=case).select_related("notification__party"):
        yield from _only_marks(f"respuesta {reply.registry_number}", reply.text, reply.notification.party.key)
    for message in case.messages.select_related("party"):
        yield from _only_marks(f"mensajes con {message.party}", message.text, message.party.key)
    yield from _documents(case)
    for source in contributors(case):
        yield from source.writings(case)


def _only_marks(label: str, text: str, owner: str | None) -> Iterator[Writing]:
    """For a text that no edition prints, and whose unmarked part is neither secret nor public."""
    return (Writing(label, passage, "", owner, is_filed=True, is_withheld=True) for passage in marked_in(text))


def _documents(case: Case) -> Iterator[Writing]:
    public = set(still_public().filter(case=case).values_list("pk", flat=True))
    for read in DocumentText.objects.filter(document__case=case).select_related("document__party", "document__file"):
        document = read.document
        label, owner = (
            f"documento {document.number}, «{document.file.name}»",
            document.party.key if document.party else None,
        )
        if document.pk in public:
            yield Writing(label, read.text.replace("[", " "), "", owner, is_filed=True)  # whole, marks or not
        elif document.kind == Document.Kind.FILING and owner:
            yield Writing(label, read.text, "", owner, is_filed=True, is_withheld=True)
        else:
            yield from _only_marks(label, read.text, owner)
