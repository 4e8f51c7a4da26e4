"""SICORE's rows. It may be as long as the inventory, so only those that are asked for are loaded."""

from collections.abc import Iterable

from msgspec import Struct, json

from baremo.cases.models import Case
from baremo.cases.selectors import last_approved_before
from baremo.core.text import identity
from baremo.remuneration.transmission.intake.reference import SICORE
from baremo.remuneration.transmission.models import CorrectionEntry
from baremo.remuneration.transmission.rules.reference import Reference, ReferenceRow
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.results import summary_of


class _Shared(Struct, gc=False):
    """The stored cells that SICORE and an inventory both have."""

    codigo: str
    tipologia: str = ""
    unidades: str = ""
    conectada: str = "si"


_shared = json.Decoder(_Shared).decode


def _texts(case: Case) -> list[str]:
    return [text for _, text in inputs.row_texts(inputs.file_in_force(case, SICORE.name))]


def _loaded(texts: Iterable[str]) -> dict[str, Reference]:
    rows: dict[str, list[ReferenceRow]] = {}
    for text in texts:
        row = ReferenceRow(**SICORE.attributes(SICORE.load(json.decode(text))))
        rows.setdefault(identity(row.code), []).append(row)
    return {key: Reference(found) for key, found in rows.items()}


def references(case: Case, codes: Iterable[str]) -> dict[str, Reference]:
    keys = set(map(identity, codes))
    return _loaded(text for text in _texts(case) if identity(_shared(text).codigo) in keys)


def doubtful_references(case: Case) -> dict[str, Reference]:
    """All but those whose one row repeats, cell for cell, an installation that nobody has corrected."""
    if not (texts := _texts(case)):
        return {}
    declared = {
        key: text for _, upload in sorted(inputs.inventories_of(case).items()) for key, text in inputs.row_texts(upload)
    }
    doubtful = set(CorrectionEntry.objects.filter(amendment__case=case).values_list("key", flat=True))
    if previous := last_approved_before(case.procedure, case.year):
        doubtful.update(identity(change.code) for change in summary_of(previous, None).changes)
    keys = []
    for row in map(_shared, texts):
        keys.append(key := identity(row.codigo))
        own = declared.pop(key, None)  # so a second row of the code finds none
        if own is None or row != _shared(own) or row.unidades == "0":
            doubtful.add(key)
    return _loaded(text for key, text in zip(keys, texts, strict=True) if key in doubtful)
