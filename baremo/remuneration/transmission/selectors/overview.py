"""What the expediente's page and the search box show of the transmission data."""

from collections.abc import Iterator
from typing import NamedTuple

from django.db.models import Max, Q
from django.urls import reverse

from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import Finding
from baremo.cases.selectors import calculations_for, last_approved_before
from baremo.core.models import Party, Upload, UploadRow, User
from baremo.core.text import fold, identity
from baremo.core.uploads.selectors import uploads_for
from baremo.remuneration.transmission.intake.inventory import INVENTORY
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.results import figures_in, scope_of, summary_of

_FINDINGS = 20


class InventoryStatus(NamedTuple):
    party: Party
    in_use: Upload | None
    newer: Upload | None


def inventory_status(case: Case, user: User) -> list[InventoryStatus]:
    in_use = case.approved.inputs["inventories"] if case.approved else inputs.inventories_of(case)
    latest = inputs.latest_inventories(case.year)
    uploads = uploads_for(user).defer("report").in_bulk([*in_use.values(), *latest.values()])
    return [
        InventoryStatus(
            party,
            uploads.get(in_use.get(party.key)),
            uploads.get(latest.get(party.key)) if latest.get(party.key) != in_use.get(party.key) else None,
        )
        for party in inputs.transmission_owners()
        if user.is_regulator or party in user.represented
    ]


class InventoryLeft(NamedTuple):
    calculation: Calculation
    key: str


def inventories_left(user: User, year: int) -> list[InventoryLeft]:
    """Those that this user may download to start that year's from."""
    previous = last_approved_before(inputs.PROCEDURE_KEY, year)
    if previous is None or not calculations_for(user).filter(pk=previous.pk).exists():
        return []
    held = summary_of(previous, scope_of(user)).companies
    return [InventoryLeft(previous, result.company.key) for result in held if result.sums.groups]


def upload_in_force(case: Case, kind: str) -> Upload | None:
    in_force = inputs.file_in_force(case, kind)
    return Upload.objects.select_related("file").get(pk=in_force) if in_force else None


def matching(query: str) -> Q:
    """Installations by part of their code or of their name, whatever its case and accents."""
    by_code = Q(key__contains=identity(query))
    return by_code | Q(folded_name__contains=fold(query)) if fold(query) else by_code


def find_installations(user: User, query: str) -> Iterator[Finding]:
    """In the last calculation of each expediente that the user may see, or else in the uploaded inventories."""
    visible = calculations_for(user).filter(case__procedure=inputs.PROCEDURE_KEY)
    found = False
    for calculation in visible.filter(pk__in=visible.order_by().values("case").annotate(last=Max("pk")).values("last")):
        for line in figures_in(calculation, scope_of(user)).filter(matching(query)).defer("cells")[:_FINDINGS]:
            found = True
            url = reverse("transmission:installation", args=[calculation.pk, line.code])
            yield Finding(line.code, " · ".join(filter(None, (line.name, line.company, str(calculation)))), url)
    if not found:
        inventories = uploads_for(user).filter(kind=INVENTORY.name)
        rows = UploadRow.objects.filter(upload__in=inventories, key__contains=identity(query)).select_related("upload")
        for row in rows.order_by("-upload", "number")[:_FINDINGS]:
            detail = f"Fila {row.number} del inventario de {row.upload.year}, versión {row.upload.version}"
            yield Finding(row.cells["codigo"], detail, row.upload.get_absolute_url())
