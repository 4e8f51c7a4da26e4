"""Claims and the inventory set beside SICORE, for the officer."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from baremo.allegations.models import Claim, Decision
from baremo.allegations.selectors import filed_in
from baremo.cases.models import Case, Document
from baremo.core.kept import Source
from baremo.core.models import Attachment, StoredFile, Upload
from baremo.core.parameters.store import current_set
from baremo.core.text import fold, identity
from baremo.core.uploads.kinds import KINDS
from baremo.remuneration.transmission.intake.corrections import stored_correction
from baremo.remuneration.transmission.intake.grants import is_beyond_inventory
from baremo.remuneration.transmission.rules.parameters import BAYS, Parameters
from baremo.remuneration.transmission.rules.records import Installation
from baremo.remuneration.transmission.rules.reference import Reference, Suggestion, ex_officio, on_claim
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.doubts import doubtful_references
from baremo.remuneration.transmission.selectors.parameters import current_parameters
from baremo.remuneration.transmission.selectors.results import figures_in
from baremo.remuneration.transmission.selectors.valuation import worth_granted  # noqa: F401  (moved)


class Citation(NamedTuple):
    label: str
    file: StoredFile


@dataclass(frozen=True)
class Contrast:
    code: str
    installation: Installation | None
    reference: Reference | None
    suggestion: Suggestion | None


def is_bay(installation: Installation | None, parameters: Parameters) -> bool:
    typology = parameters.typologies.get(installation.typology or "") if installation else None
    return typology is not None and typology.equipment in BAYS


def pending_claims(case: Case) -> list[Claim]:
    """Those on installations."""
    decided = Decision.objects.filter(undone_at=None).values("claim")
    pending = Claim.objects.filter(point__allegation__in=filed_in(case)).exclude(pk__in=decided)
    return [claim for claim in pending if not is_beyond_inventory(claim.field)]


def contrast_claims(case: Case, claims: Sequence[Claim]) -> list[Contrast]:
    parameters, held = current_parameters(case.year), inputs.references(case, (claim.target for claim in claims))
    now = inputs.installations_now(case, (claim.target for claim in claims))
    contrasts = []
    for claim in claims:
        if is_beyond_inventory(claim.field):
            contrasts.append(Contrast(claim.target, None, None, None))
            continue
        installation, reference = now.get(identity(claim.target)), held.get(identity(claim.target))
        claimed = stored_correction(claim.target, claim.field, claim.value).value
        suggestion = on_claim(installation, claim.field, claimed, reference, is_bay=is_bay(installation, parameters))
        contrasts.append(Contrast(claim.target, installation, reference, suggestion))
    return contrasts


def cross_check_source(case: Case) -> Source:
    sicore = Upload.objects.filter(pk=inputs.file_in_force(case, "sicore") or 0).first()
    claimed = sorted(claim.pk for claim in pending_claims(case))
    read = [sicore and sicore.pk, inputs.current_versions(case), claimed, current_set().pk]
    return Source(sicore.row_count if sicore else 0, read)


def disagreeing_references(case: Case) -> dict[str, Reference]:
    return {identity(found.code): found.reference for found in cross_check(case) if found.reference}


def cross_check(case: Case, among: Mapping[str, Reference] | None = None) -> list[Contrast]:
    """Where the corrected inventory and SICORE disagree. A code under a pending claim is left to that claim."""
    parameters, held = current_parameters(case.year), doubtful_references(case) if among is None else among
    claimed = {identity(claim.target) for claim in pending_claims(case)}
    now = inputs.installations_now(case, held)
    return [
        Contrast(now[key].code if key in now else reference.rows[0].code, now.get(key), reference, suggestion)
        for key, reference in sorted(held.items())
        if key not in claimed
        for suggestion in ex_officio(now.get(key), reference, is_bay=is_bay(now.get(key), parameters))
    ]


def substation_bays(case: Case, code: str) -> list[Installation]:
    """The bays in service that share this one's company and `denominacion`, itself included."""
    parameters, calculation = current_parameters(case.year), case.latest_calculation()
    bay = inputs.installations_now(case, [code]).get(identity(code))
    if bay is None or calculation is None or not bay.name:
        return []
    site = figures_in(calculation, [bay.company]).filter(folded_name=fold(bay.name), inactivity="")
    now = inputs.installations_now(case, [code, *site.values_list("code", flat=True)])
    return [found for _, found in sorted(now.items()) if is_bay(found, parameters) and not found.excluded]


def source_files(case: Case) -> list[Citation]:
    """Every accepted upload that the expediente has or could have read, with its attachments."""
    read = {*inputs.inventories_of(case).values()}
    for versions in case.calculations.values_list("inputs", flat=True):
        read |= inputs.uploads_read(versions)
    accepted = Upload.objects.filter(state=Upload.State.ACCEPTED).select_related("file", "party").defer("report")
    uploads = (accepted.filter(pk__in=read) | accepted.filter(subject=case.subject)).order_by("pk")
    found = [
        Citation(
            f"{KINDS[u.kind].label}{f' de {u.party.key}' if u.party else ''}, versión {u.version} ({u.receipt})", u.file
        )
        for u in uploads
    ]
    attachments = Attachment.objects.filter(upload__in=uploads).select_related("file", "upload")
    return found + [
        Citation(f"{a.get_kind_display()} «{a.file.name}» ({a.upload.receipt})", a.file) for a in attachments
    ]


def citable(case: Case) -> list[Citation]:
    documents = case.documents.filter(kind__in=(Document.Kind.FILING, Document.Kind.OTHER)).select_related("file")
    return [*source_files(case), *(Citation(str(document), document.file) for document in documents)]
