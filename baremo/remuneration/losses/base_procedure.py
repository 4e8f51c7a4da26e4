"""What the expedientes of the hourly and the yearly method share."""

from abc import abstractmethod
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any, Protocol

from django.urls import reverse

from baremo.cases.editions import PUBLIC, Edition, Stage
from baremo.cases.models import Calculation, Case, State
from baremo.cases.procedures import PROCEDURES, Layout, Procedure, Progress, Rendered, Task, Versions
from baremo.core.checks import Doubt
from baremo.core.formatting import MONTHS, counted, listing
from baremo.core.models import Party, StoredFile, Upload, User
from baremo.core.money import from_cents
from baremo.core.navigation import Crumb
from baremo.core.uploads.kinds import KINDS
from baremo.remuneration.losses import PROCEDURE_KEY, YEARLY_KEY
from baremo.remuneration.losses.rules.methods import CASE_YEARS, YEARLY_YEARS
from baremo.remuneration.losses.selectors.adopted import settlement_year, stated_year
from baremo.remuneration.losses.selectors.inputs import Input, missing_months
from baremo.remuneration.losses.selectors.results import incentives_for
from baremo.remuneration.losses.services import sealing
from baremo.remuneration.losses.services.kinds import KINDS as HOURLY_KINDS
from baremo.remuneration.losses.services.kinds import Kind

_DOUBTS_LISTED = 20


class IncentiveDocument(Protocol):
    def lines_in(self, edition: Edition) -> Sequence[object]: ...

    def layout(self, edition: Edition) -> Layout: ...

    def pdf(self, edition: Edition) -> bytes: ...

    def workbook(self, edition: Edition) -> bytes: ...


class IncentiveProcedure(Procedure):
    reference_prefix = "PER/DE"
    years = CASE_YEARS
    editions: Mapping[Stage, tuple[str, str]]
    """The title of each stage's document, and how its file name starts."""

    @abstractmethod
    def document(self, calculation: Calculation) -> IncentiveDocument: ...

    @abstractmethod
    def uploads_in(self, versions: Versions) -> Iterable[Upload]: ...

    @abstractmethod
    def warnings(self, calculation: Calculation) -> list[str]:
        """All of them, as the regulator reads them."""

    def for_year(self, year: int) -> Procedure:
        return PROCEDURES[YEARLY_KEY if year in YEARLY_YEARS else PROCEDURE_KEY]

    def title(self, year: int) -> str:
        return f"Incentivo de pérdidas de la distribución para {year}"

    def interested_parties(self) -> Iterable[Party]:
        return Party.objects.filter(is_distributor=True)

    def settling_context(self, case: Case, user: User) -> dict[str, Any]:
        return {
            "year": settlement_year(case.year),
            "stated": stated_year(case.year),
            "may_state": user.is_officer and case.state != State.ARCHIVED,
        }

    def metering_task(self, year: int) -> Iterator[Task]:
        """The system operator's, while a month of that year has no metering."""
        if months := missing_months(year):
            detail = (
                "Faltan todos los meses." if len(months) == len(MONTHS) else f"Meses que faltan: {listing(months)}."
            )
            yield Task(f"Enviar las medidas horarias de {year}", detail, HOURLY_KINDS[Input.METERING].url(year))

    def next_actions(self, case: Case, user: User) -> Iterator[Crumb]:
        if user.is_officer and case.state == State.RESOLVED and not stated_year(case.year):
            yield Crumb("Indicar el año en que se liquida", reverse("losses:settlement_year", args=[case.pk]))

    def publication_facts(self, case: Case) -> Iterator[tuple[str, str]]:
        advice = "" if stated_year(case.year) else ", el del incentivo. Si es otro, indíquelo antes en el expediente."
        yield "Se liquida en", f"{settlement_year(case.year)}{advice}"

    def totals(self, calculation: Calculation) -> Mapping[str, Decimal]:
        amounts = incentives_for(None, calculation).values_list("party__key", "amount_cents")
        return {key: from_cents(cents) for key, cents in amounts}

    def doubts(self, case: Case, calculation: Calculation) -> Iterator[Doubt]:
        warnings, url = self.warnings(calculation), calculation.get_absolute_url()
        yield from (Doubt(warning, url) for warning in warnings[:_DOUBTS_LISTED])
        if others := len(warnings[_DOUBTS_LISTED:]):
            yield Doubt(f"El cálculo tiene {counted(others, 'aviso', 'avisos')} más.", url)

    def stored_digest(self, calculation: Calculation) -> str:
        return sealing.stored_digest(calculation)

    def text_layout(self, calculation: Calculation, edition: Edition) -> Layout:
        return self.document(calculation).layout(edition)

    def render(self, calculation: Calculation, editions: Sequence[Edition], progress: Progress) -> list[list[Rendered]]:
        document, rendered = self.document(calculation), []
        for index, edition in enumerate(editions):
            progress(index / len(editions))
            audience, (title, start) = edition.audience, self.editions[edition.stage]
            name = f"{start}-{calculation.case.reference.replace('/', '-')}-{audience.slug}"
            parts = []
            has_figures = bool(document.lines_in(edition))
            # A party with no figures of its own gets the public edition.
            if has_figures or audience == PUBLIC or edition.stage is Stage.DRAFT:
                parts.append(Rendered(title, f"{name}.pdf", document.pdf(edition), True))
            if has_figures:
                sheet = f"Anexo II en hoja de cálculo: {title[0].lower()}{title[1:]}"
                parts.append(Rendered(sheet, f"anexo-ii-{name}.xlsx", document.workbook(edition), False))
            rendered.append(parts)
        return rendered

    def source_files(self, case: Case) -> Iterator[tuple[str, StoredFile]]:
        read = [calculation.inputs for calculation in case.calculations.all()]
        read += [self.versions(case)] if case.is_editable else []
        for upload in dict.fromkeys(upload for versions in read for upload in self.uploads_in(versions)):
            kind = KINDS[upload.kind]
            name = kind.describe(upload) if isinstance(kind, Kind) else kind.home(upload)[0]
            yield f"{name}, versión {upload.version}", upload.file
