"""A case's document as it would be issued now, for whoever writes it."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field, replace

from django.urls import reverse
from django.utils.safestring import SafeString, mark_safe

from baremo.cases.editions import COMPLETE, Audience, Edition, Stage
from baremo.cases.models import Case
from baremo.cases.procedures import Layout, procedure_of
from baremo.cases.rich.composing import Composition, Place
from baremo.cases.rich.fields import Fields
from baremo.cases.rich.markup import TYPED_AMOUNT, inner, names_in, parsed, typed_amounts
from baremo.core.checks import Doubt, named
from baremo.core.formatting import counted


def draft_of(case: Case, audience: Audience = COMPLETE) -> tuple[Layout, Edition] | None:
    """None until there is a calculation."""
    if (calculation := case.approved or case.latest_calculation()) is None:
        return None
    edition = replace(Edition.of(case, calculation, Stage.DRAFT, audience), is_preview=True)
    layout = procedure_of(case).text_layout(calculation, edition)
    return (layout, edition) if layout else None


def composition_of(case: Case) -> Composition | None:
    return Composition.of(*draft) if (draft := draft_of(case)) else None


def url_of(case: Case, key: str) -> str:
    return reverse("cases:text", args=[case.pk, key])


def shown(composition: Composition, html: str, *, marks_typed: bool = False) -> SafeString:
    """A stored text with its fields and references filled in."""
    if marks_typed:
        html = re.sub(
            r"(?<=>)[^<]+", lambda text: TYPED_AMOUNT.sub(r'<mark title="Cifra tecleada">\g<0></mark>', text[0]), html
        )
    composition.resolve(element := parsed(html))
    return mark_safe(inner(element) if html else "")


def typed_in(place: Place, html: str) -> list[str]:
    """The amounts in a text for that place, less those that Baremo itself writes there."""
    standard = typed_amounts(place.standard)
    return [amount for amount in typed_amounts(html) if amount not in standard]


def reasons_to_review(composition: Composition, place: Place) -> list[str]:
    """Why a text may no longer say the right thing. Saving it again settles them."""
    if (version := place.version) is None or not place.is_written:
        return []
    reasons = []
    if version.basis not in ("", place.basis):
        reasons.append("Ha cambiado el texto que Baremo compone en su lugar.")
    if earlier := version.inherited_from and version.inherited_from.case:
        reasons.append(f"{'Viene de' if place.html else 'Se dejó vacío en'} {earlier} ({earlier.year}).")
        then = Fields(earlier.approved, composition.edition.issuer)
        for name in names_in(place.html, "field"):
            if (old := then.get(name)) and (new := composition.fields.get(name)) and old.text != new.text:
                reasons.append(f"{new.label}: era {old.text}, y ahora es {new.text}.")
    return reasons


@dataclass
class Entry:
    """A line of the outline."""

    kind: str
    key: str
    label: str
    html: str = ""
    notes: list[str] = field(default_factory=list)
    is_written: bool = False
    comments: int = 0


def outline(composition: Composition, comments: dict[str, int]) -> Iterator[Entry]:
    parts = "//*[(self::h2 or self::h3) and @id or @data-text or @data-table or @data-clause or @data-list]"
    for element in composition.root.xpath(parts):
        if key := element.get("data-text"):
            place = composition.places[key]
            html = shown(composition, place.html, marks_typed=bool(typed_in(place, place.html)))
            notes = reasons_to_review(composition, place)
            yield Entry("text", key, place.label, html, notes, place.is_written, comments.get(key, 0))
        elif key := element.get("data-clause"):
            if element.get("data-number") or composition.places[key].standard or composition.places[key].version:
                fixed = mark_safe(inner(element)) if "data-fixed" in element.attrib else ""
                yield Entry("clause", key, element.get("data-label"), fixed)
        elif name := element.get("data-list"):
            yield Entry("list", name, element.get("data-noun"))
        elif element.get("data-table"):
            yield Entry("table", "", element.get("data-title"))
        else:
            yield Entry(element.tag, element.get("id"), element.text_content())


def doubts(case: Case, composition: Composition) -> Iterator[Doubt]:
    page = reverse("cases:wording", args=[case.pk])
    for place in composition.places.values():
        if typed := typed_in(place, place.html):
            text = f"{place.label}: hay cifras tecleadas, que no siguen al cálculo: {'; '.join(typed)}."
            yield Doubt(text, url_of(case, place.key))
    if stale := [place.label for place in composition.places.values() if reasons_to_review(composition, place)]:
        yield Doubt(f"Hay textos por revisar: {named(stale)}.", page)
    if lost := len(list(composition.orphans())):
        yield Doubt(f"Hay {counted(lost, 'texto', 'textos')} sin sitio en el documento, que no saldrán en él.", page)
    if count := case.comments.filter(resolved_by=None).count():
        yield Doubt(f"Hay {counted(count, 'comentario', 'comentarios')} sin resolver.", page)
