"""The versions that an expediente's calculation reads, and their rows. For staff and for jobs."""

from collections.abc import Collection, Iterable, Iterator, Sequence
from dataclasses import replace
from typing import Any

from django.db.models import QuerySet, TextField
from django.db.models.functions import Cast
from msgspec import convert, json

from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import Versions
from baremo.cases.selectors import last_approved_before
from baremo.core.intake import Schema
from baremo.core.models import Party, Upload, UploadRow
from baremo.core.text import identity
from baremo.core.uploads.selectors import stored_rows, versions
from baremo.remuneration.transmission.intake import companies as company_files
from baremo.remuneration.transmission.intake.corrections import COMPANY_VALUED, stored_correction
from baremo.remuneration.transmission.intake.grants import Grant, contradicted, with_grants
from baremo.remuneration.transmission.intake.inventory import INVENTORY, stored_installation
from baremo.remuneration.transmission.intake.oversight import PLANS, REDUCTIONS
from baremo.remuneration.transmission.intake.reference import SICORE
from baremo.remuneration.transmission.models import AdmittedInventory, Amendment, CorrectionEntry, Derivation
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.carry import carry_over
from baremo.remuneration.transmission.rules.corrections import Change, Corrected, apply_corrections
from baremo.remuneration.transmission.rules.derivation import with_derived_betas
from baremo.remuneration.transmission.rules.records import (
    Company,
    Correction,
    DerivedBeta,
    DerivedTheta,
    Inputs,
    Installation,
    Plan,
    Unavailability,
)
from baremo.remuneration.transmission.rules.reference import Reference, ReferenceRow
from baremo.remuneration.transmission.selectors.grants import granted_data, sealed_grants
from baremo.remuneration.transmission.selectors.results import figures_in, lines_of, result_of, summary_of

PROCEDURE_KEY = "transmission"
_CALCULATED = (company_files.COMPANIES, company_files.UNAVAILABILITY, company_files.RULINGS, PLANS, REDUCTIONS)
CALCULATED_FILES = tuple(schema.name for schema in _CALCULATED)
_LATER_FILES = (company_files.SPENDING.name, company_files.ADJUSTMENTS.name)
"""Named among the versions only when there is one, since 0.1.0 named neither."""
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


def derivation_in_force(case: Case, factor: str) -> int | None:
    own = Derivation.objects.filter(case=case, factor=factor).values_list("pk", flat=True).last()
    return own or (derivation_in_force(case.rectifies, factor) if case.rectifies else None)


def _reports(case: Case) -> list[int]:
    """Every version of the unavailability indices, oldest first."""
    own = versions(company_files.UNAVAILABILITY.name, case.year, case.subject).order_by("pk")
    return [*(_reports(case.rectifies) if case.rectifies else ()), *own.values_list("pk", flat=True)]


def current_versions(case: Case) -> Versions:
    previous = last_approved_before(case.procedure, case.year)
    read: Versions = {
        "previous": previous and previous.pk,
        "inventories": inventories_of(case),
        "names": dict(transmission_owners().values_list("key", "name")),
        "amendments": list(amendments_in_force(case).values_list("pk", flat=True)),
        "earlier_reports": _reports(case)[:-1],
        **{factor: derivation_in_force(case, factor) for factor in Derivation.Factor.values},
        **{kind: file_in_force(case, kind) for kind in CALCULATED_FILES},
        **{kind: upload for kind in _LATER_FILES if (upload := file_in_force(case, kind))},
    }
    if grants := granted_data(case):
        read["grants"] = list(map(list, grants))
    return read


def uploads_read(read: Versions) -> set[int]:
    return {*read["inventories"].values(), *filter(None, map(read.get, (*CALCULATED_FILES, *_LATER_FILES)))}


def regrouped_codes(calculation: Calculation, changes: Iterable[Change]) -> set[str]:
    """As its changes spell them."""
    entries = CorrectionEntry.objects.filter(
        amendment__in=calculation.inputs["amendments"], amendment__is_regrouping=True
    )
    keys = set(entries.values_list("key", flat=True))
    return {change.code for change in changes if identity(change.code) in keys}


def corrections_of(entries: QuerySet[CorrectionEntry]) -> list[Correction]:
    rows = entries.values_list("code", "column", "value", "amendment__origin", "reason", "amendment__is_confidential")
    return [replace(stored_correction(*row[:-1]), is_confidential=row[-1]) for row in rows]


def declared_installations(inventories: dict[str, int]) -> tuple[Installation, ...]:
    ordered = sorted(inventories.items())
    return tuple(declared_installation(key, text) for key, upload in ordered for text in row_texts(upload))


def _rows_as_text(upload: int | None) -> QuerySet[Any]:
    return UploadRow.objects.filter(upload=upload).order_by("number").annotate(text=Cast("cells", TextField()))


def row_texts(upload: int | None) -> Iterator[str]:
    """Each row's cells as JSON, which is quick to fetch and to compare."""
    return _rows_as_text(upload).values_list("text", flat=True).iterator(5000)


def keyed_row_texts(upload: int | None) -> Iterator[tuple[str, str]]:
    return _rows_as_text(upload).values_list("key", "text").iterator(5000)


def declared_installation(company: str, text: str) -> Installation:
    cells = json.decode(text)
    cells["empresa"] = company
    return stored_installation(cells)


def _values(upload: int | None, schema: Schema) -> list[dict[str, Any]]:
    return [row.values for row in stored_rows(upload, schema)]


def _indices(upload: int | None) -> tuple[Unavailability, ...]:
    return tuple(map(company_files.unavailability_from, _values(upload, company_files.UNAVAILABILITY)))


def _first_reported(read: Versions, now: Sequence[Unavailability]) -> tuple[Unavailability, ...]:
    first = {(e.company, e.family, e.year): e for upload in reversed(read["earlier_reports"]) for e in _indices(upload)}
    return tuple(was for e in now if (was := first.get((e.company, e.family, e.year), e)) != e)


def _derived(read: Versions, factor: str, kind: Any) -> tuple[Any, ...]:
    found = Derivation.objects.filter(pk=read[factor]).first()
    return tuple(convert(value, kind) for value in found.values) if found else ()


def load_inputs(read: Versions, previous: Result | None = None) -> Inputs:
    """`previous` stands in for the earlier year's sealed result, to see what rectifying it would do."""
    year = Upload.objects.filter(pk__in=uploads_read(read)).values_list("year", flat=True).first()
    companies = map(company_files.company_from, _values(read[company_files.COMPANIES.name], company_files.COMPANIES))
    adjustments, spending = (_values(read.get(s.name), s) for s in (company_files.ADJUSTMENTS, company_files.SPENDING))
    plans = tuple(Plan(**PLANS.attributes(values)) for values in _values(read[PLANS.name], PLANS))
    unavailability = _indices(read[company_files.UNAVAILABILITY.name])
    loaded = Inputs(
        installations=declared_installations(read["inventories"]),
        companies=company_files.with_adjustments(companies, adjustments),
        unavailability=unavailability,
        corrections=tuple(corrections_of(CorrectionEntry.objects.filter(amendment__in=read["amendments"]))),
        rulings=tuple(map(company_files.ruling_from, _values(read[company_files.RULINGS.name], company_files.RULINGS))),
        plans=plans,
        thetas=_derived(read, "theta", DerivedTheta),
        betas=_derived(read, "beta", DerivedBeta),
        first_reported=_first_reported(read, unavailability),
        spending=tuple(map(company_files.spending_from, spending)),
    )
    if previous is None and read["previous"]:
        previous = result_of(Calculation.objects.get(pk=read["previous"]), None)
    loaded = with_derived_betas(carry_over(loaded, previous, year) if previous else loaded)
    loaded = replace(loaded, companies=_companies(read, loaded))
    if previous and (earlier := Calculation.objects.filter(pk=read["previous"]).first()):
        lost = contradicted(loaded, sealed_grants(earlier), previous, year or previous.year + 1)
        loaded = replace(loaded, cautions=(*loaded.cautions, *lost))
    return with_grants(loaded, (Grant(*row) for row in read["grants"])) if "grants" in read else loaded


def _companies(read: Versions, loaded: Inputs) -> tuple[Company, ...]:
    """Everyone named in any file, each with its name, its derived θ and its reduction."""
    reductions = {values["empresa"]: values for values in _values(read[REDUCTIONS.name], REDUCTIONS)}
    thetas = {derived.company: derived.theta for derived in loaded.thetas}
    named = {*read["inventories"], *reductions, *(entry.company for entry in loaded.unavailability)}
    named |= {plan.company for plan in loaded.plans}
    named |= {c.value for c in loaded.corrections if c.column in COMPANY_VALUED and c.value}
    companies = {key: Company(key) for key in named} | {company.key: company for company in loaded.companies}
    return tuple(
        replace(
            company,
            name=company.name or read["names"].get(key, ""),
            theta=thetas.get(key, company.theta),
            plan_reduction=reductions.get(key, {}).get("importe"),
            plan_reason=reductions.get(key, {}).get("motivo", ""),
        )
        for key, company in sorted(companies.items())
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
        stored_installation(row.cells | {"empresa": company})
        for company, row in declared_rows(inventories_of(case), keys)
    ]
    entries = CorrectionEntry.objects.filter(amendment__in=amendments_in_force(case))
    if without:
        entries = entries.exclude(amendment=without)
    if len(keys) <= _KEYS_IN_A_QUERY:
        entries = entries.filter(key__in=keys)
    held = [correction for correction in corrections_of(entries) if identity(correction.code) in keys]
    current = Inputs(tuple(declared), corrections=(*held, *extra))
    if keys and (previous := last_approved_before(case.procedure, case.year)):
        figures = figures_in(previous, None)
        lines = lines_of(figures.filter(key__in=keys) if len(keys) <= _KEYS_IN_A_QUERY else figures)
        lines = [line for line in lines if identity(line.installation.code) in keys]
        current = carry_over(current, replace(summary_of(previous, None), lines=lines), case.year)
    return apply_corrections(current.installations, current.corrections)


def installations_now(case: Case, codes: Iterable[str]) -> dict[str, Installation]:
    return {identity(found.code): found for found in corrected_now(case, codes).installations}


def references(case: Case, codes: Iterable[str] | None = None) -> dict[str, Reference]:
    """SICORE may be as long as the inventory, so with `codes` only their rows are loaded."""
    texts = row_texts(file_in_force(case, SICORE.name))
    keys = None if codes is None else set(map(identity, codes))
    return loaded_references(text for text in texts if keys is None or identity(json.decode(text)["codigo"]) in keys)


def loaded_references(texts: Iterable[str]) -> dict[str, Reference]:
    rows: dict[str, list[ReferenceRow]] = {}
    for text in texts:
        row = ReferenceRow(**SICORE.attributes(SICORE.load(json.decode(text))))
        rows.setdefault(identity(row.code), []).append(row)
    return {key: Reference(found) for key, found in rows.items()}
