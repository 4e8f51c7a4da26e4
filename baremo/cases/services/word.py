"""The draft's way through Word. Its libraries are slow to import, so they are loaded when first needed."""

import secrets
from collections.abc import Collection, Iterator
from dataclasses import dataclass, field
from difflib import SequenceMatcher

from baremo.cases.models import Case, WordCopy
from baremo.cases.rich.comparing import difference, lost_marks
from baremo.cases.rich.composing import ADDED, Composition
from baremo.cases.rich.markup import visible_text
from baremo.cases.rich.outline import shown
from baremo.cases.services import texts
from baremo.core import files
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.models import StoredFile, User
from baremo.core.scanning import gate

_MOST_REPORTED = 40


def download(user: User, case: Case, composition: Composition) -> StoredFile:
    from baremo.cases.rich.word_writing import word_file

    require(user.is_regulator)
    token = secrets.token_hex(8)
    file = files.write(f"borrador-{case.reference.replace('/', '-')}.docx", word_file(composition, token))
    versions = {key: version.pk for key, version in composition.edition.texts.items()}
    writes(lambda: WordCopy.objects.create(case=case, token=token, file=files.saved(file), versions=versions))()
    return file


@dataclass
class Change:
    key: str
    label: str
    html: str
    difference: str
    seen: int | None = None
    warnings: list[str] = field(default_factory=list)
    """With any, it is not ticked beforehand."""

    @property
    def choice(self) -> str:
        """What its tick sends, so that a version saved since it was shown is not overwritten."""
        return f"{self.key}:{self.seen}"


@dataclass
class Return:
    """What an edited file would change."""

    changes: list[Change]
    comments: list[tuple[str, str]]
    not_taken: list[str]


def compare(case: Case, composition: Composition, edited: StoredFile) -> Return:
    from baremo.cases.rich.word_reading import read_word

    now = read_word(gate.cleared(edited).read_bytes())
    if (copy := WordCopy.objects.filter(token=now.token).select_related("case", "file").first()) is None:
        raise UserError("No es un borrador descargado de Baremo, o se ha borrado su primera línea gris.")
    if copy.case != case:
        raise UserError(f"Es el borrador de otro expediente, {copy.case}. No se ha cambiado nada.")
    then = read_word(copy.file.path.read_bytes())
    for key, lines in now.markers.items():
        if then.markers.get(key, lines) != lines:
            raise UserError(
                f"Se ha escrito sobre una marca gris de ⟦{key}⟧, o se le ha unido un párrafo. Deje la marca "
                "como estaba, con el texto en un párrafo aparte, y súbalo de nuevo."
            )
    changes, not_taken = [], list(_outside(then.outside, now.outside))
    not_taken += (
        f"Falta el texto ⟦{key}⟧ con sus marcas, y se deja como está." for key in then.texts if key not in now.texts
    )
    not_taken += (
        f"Se ha cambiado una cifra o una remisión por «{text}»."
        for name, text in now.figures
        if (name, text) not in then.figures
    )
    if [key for key in now.texts if key in then.texts] != [key for key in then.texts if key in now.texts]:
        not_taken.append("Ha cambiado el orden de los textos. Los apartados se reordenan en «Redacción».")
    current = {place.html for place in composition.places.values()}
    for key, html in now.texts.items():
        before, place = then.texts.get(key), composition.places.get(key)
        if html == before or (html == place.html if place else html in current):
            continue
        if before is None or not (place or key.endswith(ADDED)):
            not_taken.append(f"El texto ⟦{key}⟧ ya no tiene sitio en el documento: «{visible_text(html, '…').strip()}»")
            continue
        old = shown(composition, place.html if place else "")
        change = Change(
            key,
            place.label if place else now.markers[key][0].partition("⟧ ")[2].partition(":")[0],
            html,
            difference(old, shown(composition, html)),
        )
        change.seen = place.version.pk if place and place.version else None
        change.warnings = list(lost_marks(before, html, then.texts.values()))
        if change.seen != copy.versions.get(key):
            change.warnings.append("También ha cambiado en Baremo desde que se descargó. Si lo acepta, lo sustituye.")
        if not html:
            change.warnings.append("Queda vacío: si lo acepta, no saldrá en el documento.")
        if place is None and (alike := _added_already(composition, html)):
            change.warnings.append(f"Se parece a «{alike}», que ya está. Si lo acepta, habrá dos.")
        changes.append(change)
    known = set(case.comments.values_list("key", "text"))
    return Return(
        changes, [found for found in dict.fromkeys(now.comments) if found[1] and found not in known], not_taken
    )


def _added_already(composition: Composition, html: str) -> str:
    added = (place for key, place in composition.places.items() if ADDED in key)
    return next(
        (place.label for place in added if SequenceMatcher(None, place.html.split(), html.split()).ratio() > 0.5), ""
    )


def _outside(before: list[str], after: list[str]) -> Iterator[str]:
    edits = [edit for edit in SequenceMatcher(None, before, after).get_opcodes() if edit[0] != "equal"]
    for _, start, end, new_start, new_end in edits[:_MOST_REPORTED]:
        old, new = " ".join(before[start:end])[:300], " ".join(after[new_start:new_end])[:2000]
        yield (
            f"Fuera de los textos, donde decía «{old}» dice «{new}»."
            if old
            else f"Fuera de los textos se ha añadido «{new}»."
        )
    if edits[_MOST_REPORTED:]:
        yield "Hay más cambios fuera de los textos."


@writes
def take(user: User, case: Case, composition: Composition, found: Return, chosen: Collection[str]) -> int:
    """All that was chosen, or nothing. A comment is chosen by its place in the list. Returns how many were taken."""
    changes = [change for change in found.changes if change.choice in chosen]
    comments = [comment for index, comment in enumerate(found.comments) if f"comentario:{index}" in chosen]
    if len(changes) + len(comments) != len(set(chosen)):
        raise UserError("El documento ha cambiado en Baremo mientras tanto. Revise de nuevo lo que acepta.")
    if not chosen:
        raise UserError("No ha marcado nada.")
    for change in changes:
        if place := composition.places.get(change.key):
            kept = {"title": place.title, "basis": place.basis, "label": f"{place.label}, desde Word"}
            texts.write_text(user, case, change.key, change.html, seen=change.seen, **kept)
        else:
            texts.write_text(
                user, case, texts.new_clause_key(change.key.removesuffix(ADDED)), change.html, label=change.label
            )
    for key, text in comments:
        texts.comment(user, case, key if key in composition.places else "", text)
    return len(chosen)
