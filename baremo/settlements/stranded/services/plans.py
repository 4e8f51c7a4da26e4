"""Art. 18: a company's petition, and the terms that its expediente proposes."""

from collections.abc import Sequence
from decimal import Decimal

from baremo.cases.confidential import check_marks
from baremo.cases.models import Case, Document, Visibility
from baremo.cases.procedures import PROCEDURES
from baremo.cases.services.acts import begin_editing, file_document, log
from baremo.cases.services.notifications import call_to_hearing
from baremo.cases.services.opening import open_case
from baremo.core import arrival, audit, files
from baremo.core.access import require
from baremo.core.db import next_registry_number, writes
from baremo.core.errors import UserError
from baremo.core.formatting import euros
from baremo.core.models import Party, StoredFile, User
from baremo.core.money import to_cents
from baremo.core.signing import filings
from baremo.settlements.stranded.models import PlanRequest, PlanTerms
from baremo.settlements.stranded.rules.currency import Currency
from baremo.settlements.stranded.rules.terms import YEARS
from baremo.settlements.stranded.selectors.calendar import open_year
from baremo.settlements.stranded.selectors.parties import companies_of, generators
from baremo.settlements.stranded.selectors.plans import PROCEDURE_KEY
from baremo.settlements.stranded.services.data import enrol_generators, require_open


def _year_for_plans() -> int:
    if (year := open_year()) is None:
        raise UserError(f"El periodo transitorio terminó con el cierre de {YEARS[-1]} (art. 11).")
    return year


@writes
def request_plan(
    user: User,
    company: str,
    ground: str,
    currency: Currency,
    value: Decimal,
    reasons: str,
    evidence: Sequence[StoredFile],
) -> PlanRequest:
    require(not user.is_regulator and company in companies_of(user))
    party = generators()[company]
    _year_for_plans()
    if not (evidence and currency.to_euros(value) > 0):
        raise UserError("Indique el importe, y aporte la documentación que justifica el plan (art. 18.3).")
    request = PlanRequest.objects.create(
        party=party,
        ground=ground,
        currency=currency,
        value_cents=to_cents(value),
        reasons=reasons,
        registry_number=next_registry_number(),
        entered_by=user,
        entered_at=arrival.now(),
    )
    request.evidence.set(files.saved(file) for file in evidence)
    for file in evidence:
        filings.check_later(user, file)
    summary = f"{party} solicita un plan de {euros(request.value)} ({request.registry_number})"
    audit.record(user, "ctc.requested", request, summary, reasons=reasons, sha256=[file.sha256 for file in evidence])
    return request


@writes
def open_plan(user: User, request: PlanRequest | None = None) -> Case:
    """The expediente of a petition, or one of the regulator's own motion."""
    enrol_generators(user)
    if request:
        request.refresh_from_db()
        if request.case:
            raise UserError(f"Esa solicitud ya se tramita en el expediente {request.case}.")
    case = open_case(user, PROCEDURES[PROCEDURE_KEY], _year_for_plans())
    if request:
        request.case = case
        request.save()
        party, title = request.party, f"Solicitud {request.registry_number}"
        for file in request.evidence.order_by("pk"):
            name = f"{title}: {file.name}"
            file_document(user, case, Document.Kind.FILING, name, file, visibility=Visibility.OWNER, party=party)
        log(user, case, "ctc.request_admitted", f"{title}, de {party}: se incorpora", shown_to=party)
    return case


@writes
def set_terms(
    user: User,
    case: Case,
    company: str,
    ground: str,
    currency: Currency,
    value: Decimal,
    instalment: Decimal,
    reasons: str,
) -> PlanTerms:
    """Art. 18.5. A `value` of zero proposes to refuse the plan."""
    begin_editing(user, case)
    require_open(case.year)
    check_marks(reasons)
    parties = enrol_generators(user)
    if (bound := _bound_party(case)) and bound != parties[company]:
        raise UserError(f"Este expediente es del plan de {bound}. El de otra empresa necesita el suyo.")
    if value and not (currency.to_euros(value) and currency.to_euros(instalment)):
        raise UserError(
            "Indique el valor del plan y la parte de la asignación que cada año le queda afecta (art. 18.5)."
        )
    terms = PlanTerms.objects.create(
        case=case,
        party=parties[company],
        ground=ground,
        currency=currency,
        value_cents=to_cents(value),
        instalment_cents=to_cents(instalment) if value else 0,
        reasons=reasons,
        entered_by=user,
    )
    case.parties.add(*parties.values())
    what = f"{euros(terms.value)}, a razón de {euros(terms.instalment)} al año" if value else "se deniega"
    log(user, case, "ctc.terms", f"Condiciones del plan de {terms.party}: {what}", ground=ground, reasons=reasons)
    call_to_hearing(user, case)
    return terms


def _bound_party(case: Case) -> Party | None:
    """The company cannot change once it has asked for the plan, or the others have been told of it."""
    if request := PlanRequest.objects.filter(case=case).first():
        return request.party
    terms = case.plan_terms.last()
    return terms.party if terms and (case.proposal_id or case.rectifies_id) else None
