"""The data of a rates expediente."""

from collections.abc import Mapping
from decimal import Decimal

import msgspec
from django.urls import reverse

from baremo.cases.models import Case
from baremo.cases.services.acts import begin_editing, log
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.intake import DecimalMark, Reading, Schema
from baremo.core.models import StoredFile, Upload, User
from baremo.core.uploads import services as uploads
from baremo.core.uploads.kinds import Review, UploadKind
from baremo.deficit.intake import review_quotes
from baremo.deficit.models import RateInputs, Right, Terms
from baremo.deficit.rules.schedule import check_rate
from baremo.deficit.selectors import reports
from baremo.deficit.services.rights import set_terms


def _case_of(upload: Upload) -> Case:
    return Case.objects.get(pk=upload.subject.rpartition(":")[2])


class QuotesKind(UploadKind):
    key, label = reports.QUOTES, "Cotizaciones"

    def schema(self, year: int) -> Schema:
        return reports.schema_of_quotes(year)

    def review(self, upload: Upload, reading: Reading) -> Review:
        review_quotes(reading, upload.year)
        return Review(summary=[("Series", ", ".join(dict.fromkeys(row.values["serie"] for row in reading.rows)))])

    def accept(self, upload: Upload, reading: Reading) -> None:
        begin_editing(upload.uploaded_by, case := _case_of(upload))
        log(upload.uploaded_by, case, "case.quotes", f"Cotizaciones: «{upload.file.name}»", upload=upload.pk)

    def reference_lists(self, year: int) -> dict[str, list[tuple[str, str]]]:
        return {"Comparadores": list(reports.financiers(year).items())}

    def form_url(self, upload: Upload) -> str:
        return reverse("deficit:quotes", args=[_case_of(upload).pk])

    def home(self, upload: Upload) -> tuple[str, str]:
        case = _case_of(upload)
        return case.reference, case.get_absolute_url()


QUOTES_KIND = QuotesKind()


@writes
def send_quotes(user: User, case: Case, file: StoredFile, mark: DecimalMark | None = None) -> Upload:
    begin_editing(user, case)
    return uploads.receive(user, QUOTES_KIND, case.year, case.subject, file, mark=mark)


@writes
def enter_rates(
    user: User, case: Case, given: Mapping[str, Decimal], own_spreads: Mapping[str, Decimal], bond: str = ""
) -> None:
    begin_editing(user, case)
    for name in given.keys() & {"initial_rate", "final_rate"}:
        check_rate(given[name])
    stored = msgspec.to_builtins({"given": given, "own_spreads": own_spreads})
    if bond:
        stored["given"]["bond"] = bond
    RateInputs.objects.create(case=case, entered_by=user, **stored)
    log(user, case, "case.rates", "Se indican los tipos y los diferenciales", **stored)


@writes
def apply_report(user: User, case: Case) -> Terms:
    """The rates of an approved report bind once a ministerial order adopts them (arts. 13.5 and 14.b)."""
    require(user.is_officer)
    case.refresh_from_db()
    if case.approved is None or case.published_on is None:
        raise UserError("Antes hay que registrar la orden ministerial que adopta el informe.")
    right, proposed = Right.objects.get(year=case.year), reports.proposal_of(case.approved).schedule.conditions
    current = right.terms_in_force()
    if current.calculation == case.approved:
        raise UserError("Los tipos de este informe ya están aplicados.")
    if (current.amount, current.closing_date) != (proposed.amount, proposed.closing_date):
        raise UserError("El importe o la fecha de cierre han cambiado desde el informe. Hay que rectificarlo.")
    rates, order = (proposed.initial_rate, proposed.final_rate), f"{case.order_reference} ({case})"
    return set_terms(user, right, reason=order, initial_rate=rates[0], final_rate=rates[1], calculation=case.approved)
