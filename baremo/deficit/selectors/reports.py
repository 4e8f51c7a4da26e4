"""What a rates expediente reads, and what it has sealed."""

from dataclasses import replace

from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import Versions
from baremo.core.intake import Schema
from baremo.core.models import Upload
from baremo.core.uploads import selectors as uploads
from baremo.deficit.intake import quotes_in, quotes_schema
from baremo.deficit.models import InitialShare, RateInputs, SealedProposal, Terms
from baremo.deficit.rules.decree import BOND_2013, DEFICIT_2013
from baremo.deficit.rules.proposal import Basis, Proposal
from baremo.deficit.selectors.rights import Standing

PROCEDURE_KEY, QUOTES = "deficit", "cotizaciones"


def financiers(year: int) -> dict[str, str]:
    """The name of each initial holder by its key, the largest first."""
    rows = InitialShare.objects.filter(right__year=year).order_by("-share_units", "pk")
    return dict(rows.values_list("party__key", "party__name"))


def schema_of_quotes(year: int) -> Schema:
    return quotes_schema(financiers(year))


def _with_originals(case: Case) -> list[Case]:
    """A rectification reads what it rectifies until it has data of its own."""
    return [case, *(_with_originals(case.rectifies) if case.rectifies else [])]


def quotes_of(case: Case) -> Upload | None:
    found = (uploads.versions(QUOTES, case.year, each.subject).first() for each in _with_originals(case))
    return next(filter(None, found), None)


def inputs_of(case: Case) -> RateInputs | None:
    return RateInputs.objects.filter(case__in=_with_originals(case)).order_by("pk").last()


def current_versions(case: Case) -> Versions:
    """New rates alone leave a report current, since it reads only the right's amount and closing date."""
    terms = Terms.objects.filter(right__year=case.year)
    if last := terms.last():
        last = terms.filter(amount_cents=last.amount_cents, closing_date=last.closing_date).first()
    rows = {"terms": last, "quotes": quotes_of(case), "inputs": inputs_of(case)}
    return {name: row.pk if row else None for name, row in rows.items()}


def basis_of(versions: Versions) -> Basis:
    terms = Terms.objects.get(pk=versions["terms"])
    right, inputs = terms.right, RateInputs.objects.filter(pk=versions["inputs"]).first()
    given, own_spreads = inputs.decimals() if inputs else ({}, {})
    quotes = quotes_in(row.values for row in uploads.stored_rows(versions["quotes"], schema_of_quotes(right.year)))
    shares = Standing(right).initial_shares
    basis = Basis(right.year, right.term, terms.amount, terms.closing_date, shares, quotes, own_spreads)
    return replace(basis, bond=bond_of(right.year, inputs), **given)  # type: ignore[arg-type]


def bond_of(year: int, inputs: RateInputs | None) -> str:
    if inputs and inputs.bond:
        return inputs.bond
    return BOND_2013 if year == DEFICIT_2013.year else ""


def proposal_of(calculation: Calculation) -> Proposal:
    return SealedProposal.objects.get(calculation=calculation).proposal
