"""Narrows the cross-check of a whole inventory against SICORE to the rows that could disagree."""

from msgspec import Struct, json

from baremo.cases.models import Case
from baremo.cases.selectors import last_approved_before
from baremo.core.text import identity
from baremo.remuneration.transmission.intake.reference import SICORE
from baremo.remuneration.transmission.models import CorrectionEntry
from baremo.remuneration.transmission.rules.reference import Reference
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.results import summary_of


class _Shared(Struct, gc=False):
    """The stored cells that SICORE and an inventory both have."""

    codigo: str
    tipologia: str = ""
    unidades: str = ""
    conectada: str = "si"


_shared = json.Decoder(_Shared).decode


def doubtful_references(case: Case) -> dict[str, Reference]:
    """All but those whose one row repeats, cell for cell, an installation that nobody has corrected."""
    if not (texts := list(inputs.row_texts(inputs.file_in_force(case, SICORE.name)))):
        return {}
    declared = {
        key: text
        for _, upload in sorted(inputs.inventories_of(case).items())
        for key, text in inputs.keyed_row_texts(upload)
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
    return inputs.loaded_references(text for key, text in zip(keys, texts, strict=True) if key in doubtful)
