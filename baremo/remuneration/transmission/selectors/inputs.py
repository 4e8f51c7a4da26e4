"""The versions that an expediente's calculation reads, and their rows. For staff and for jobs."""

from collections.abc import Collection, Iterable, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import QuerySet

from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import Versions
from baremo.core.intake import Schema
from baremo.core.models import Party, Upload, UploadRow
from baremo.core.text import identity
from baremo.core.uploads.selectors import stored_rows, versions
from baremo.remuneration.transmission.intake import companies as company_files
from baremo.remuneration.transmission.intake.corrections import COMPANY_VALUED, stored_correction
from baremo.remuneration.transmission.intake.inventory import INVENTORY, installation_from
from baremo.remuneration.transmission.intake.reference import SICORE
from baremo.remuneration.transmission.models import AdmittedInventory, Amendment, CorrectionEntry
from baremo.remuneration.transmission.rules.corrections import Corrected, apply_corrections
from baremo.remuneration.transmission.rules.records import Company, Correction, Inputs, Installation
from baremo.remuneration.transmission.rules.reference import Reference, ReferenceRow

CALCULATED_FILES = (company_files.COMPANIES.name, company_files.UNAVAILABILITY.name, company_files.RULINGS.name)
_KEYS_IN_A_QUERY = 5000


def transmission_owners() -> QuerySet[Party]:
    return Party.objects.filter(is_transmission_owner=True)


def latest_inventories(year: int) -> dict[str, int]:
    accepted = Upload.objects.filter(kind=INVENTORY.name, year=year, state=Upload.State.ACCEPTED)
    return dict(accepted.order_by("pk").values_list("party__key", "pk"))


def starting_point(case: Case) -> Calculation | None:
    """The calculation whose inventories the expediente keeps until an officer admits others."""
    return case.proposal or (case.rectifies.approved if case.rectifies else None)


def inventories_of(case: Case) -> dict[str, int]:
    if (start := starting_point(case)) is None:
        return latest_inventories(case.year)
    admitted = AdmittedInventory.objects.filter(case=case).values_list("upload__party__key", "upload")
    return start.inputs["inventories"] | dict(admitted)


def file_in_force(case: Case, kind: str) -> int | None:
    own = versions(kind, case.year, case.subject).values_list("pk", flat=True).first()
    return own or (file_in_force(case.rectifies, kind) if case.rectifies else None)


def amendments_in_force(case: Case) -> QuerySet[Amendment]:
    return case.amendments.filter(withdrawn_at=None)


def current_versions(case: Case) -> Versions:
    return {
        "inventories": inventories_of(case),
        "names": dict(transmission_owners().values_list("key", "name")),
        "amendments": list(amendments_in_force(case).values_list("pk", flat=True)),
        **{kind: file_in_force(case, kind) for kind in CALCULATED_FILES},
    }


def uploads_read(read: Versions) -> set[int]:
    return {*read["inventories"].values(), *(read[kind] for kind in CALCULATED_FILES)} - {None}


def corrections_of(entries: QuerySet[CorrectionEntry]) -> list[Correction]:
    rows = entries.values_list("code", "column", "value", "amendment__origin", "reason", "amendment__is_confidential")
    return [replace(stored_correction(*row[:-1]), is_confidential=row[-1]) for row in rows]


def load_inputs(read: Versions) -> Inputs:
    installations = tuple(
        installation_from(row.values | {"empresa": key})
        for key, upload in sorted(read["inventories"].items())
        for row in stored_rows(upload, INVENTORY)
    )

    def rows(schema: Schema) -> list[dict[str, Any]]:
        return [row.values for row in stored_rows(read[schema.name], schema)]

    unavailability = tuple(map(company_files.unavailability_from, rows(company_files.UNAVAILABILITY)))
    corrections = tuple(corrections_of(CorrectionEntry.objects.filter(amendment__in=read["amendments"])))
    named = {*read["inventories"], *(entry.company for entry in unavailability)}
    named |= {c.value for c in corrections if c.column in COMPANY_VALUED and c.value}
    companies = {key: Company(key) for key in named}
    companies |= {company.key: company for company in map(company_files.company_from, rows(company_files.COMPANIES))}
    return Inputs(
        installations,
        tuple(replace(c, name=c.name or read["names"].get(key, "")) for key, c in sorted(companies.items())),
        unavailability,
        corrections,
        tuple(map(company_files.ruling_from, rows(company_files.RULINGS))),
    )


def declared_rows(inventories: dict[str, int], keys: Collection[str]) -> list[tuple[str, UploadRow]]:
    """The uploaded rows of some codes, each with its company."""
    owners = {upload: company for company, upload in inventories.items()}
    rows = UploadRow.objects.filter(upload__in=owners)
    found = rows.filter(key__in=keys) if len(keys) <= _KEYS_IN_A_QUERY else rows
    return [(owners[row.upload_id], row) for row in found if row.key in keys]


def corrected_now(
    case: Case, codes: Iterable[str], extra: Sequence[Correction] = (), without: Amendment | None = None
) -> Corrected:
    """Some installations with the corrections in force, as the next calculation would see them."""
    keys = set(map(identity, codes))
    declared = [
        installation_from(INVENTORY.load(row.cells) | {"empresa": company})
        for company, row in declared_rows(inventories_of(case), keys)
    ]
    entries = CorrectionEntry.objects.filter(amendment__in=amendments_in_force(case))
    if without:
        entries = entries.exclude(amendment=without)
    if len(keys) <= _KEYS_IN_A_QUERY:
        entries = entries.filter(key__in=keys)
    held = [correction for correction in corrections_of(entries) if identity(correction.code) in keys]
    return apply_corrections(declared, [*held, *extra])


def installations_now(case: Case, codes: Iterable[str]) -> dict[str, Installation]:
    return {identity(found.code): found for found in corrected_now(case, codes).installations}


def references(case: Case) -> dict[str, Reference]:
    rows: dict[str, list[ReferenceRow]] = {}
    for _, values in stored_rows(file_in_force(case, SICORE.name), SICORE):
        rows.setdefault(identity(values["codigo"]), []).append(ReferenceRow(**SICORE.attributes(values)))
    return {key: Reference(found) for key, found in rows.items()}
