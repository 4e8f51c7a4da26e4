"""What transmission brings to the check pages, and to the search for secrets."""

from collections.abc import Collection, Iterator
from decimal import Decimal
from operator import attrgetter

from django.db.models import OuterRef, Q, Subquery
from django.urls import reverse
from django.utils import timezone

from baremo.allegations.models import Decision
from baremo.cases.models import Calculation, Case
from baremo.cases.procedures import Secret, Writing
from baremo.core.checks import Doubt, named
from baremo.core.formatting import counted, euros, number, short_date
from baremo.core.money import from_cents, to_cents
from baremo.remuneration.transmission.intake.grants import terms_in
from baremo.remuneration.transmission.models import CorrectionEntry, InstallationFigures
from baremo.remuneration.transmission.rules.calculation import Result
from baremo.remuneration.transmission.rules.faults import CONCERN_LABELS
from baremo.remuneration.transmission.rules.terms import Term
from baremo.remuneration.transmission.selectors import inputs
from baremo.remuneration.transmission.selectors.calls import call_of
from baremo.remuneration.transmission.selectors.cautions import pending_by_concern
from baremo.remuneration.transmission.selectors.grants import granted_parameters
from baremo.remuneration.transmission.selectors.parameters import current_parameters
from baremo.remuneration.transmission.selectors.results import figures_in, summary_of

_VALUES = {"real_cents": "valor real", "vi_cents": "valor de inversión", "ri_cents": "retribución a la inversión"}
_LARGEST = 10**15
_USUAL_RATES, _LARGEST_SHARE = (2, 15), Decimal("0.1")


def doubts(case: Case, calculation: Calculation) -> Iterator[Doubt]:
    summary, sent = summary_of(calculation, None), calculation.inputs["inventories"]
    paid = {held.company.key: held.total for held in summary.companies}
    interested = set(case.parties.values_list("key", flat=True))
    call = call_of(case)
    in_time = (
        f" Tiene plazo hasta el {short_date(call.last_day)}." if call and timezone.localdate() <= call.last_day else ""
    )
    for key, name in sorted(calculation.inputs["names"].items()):
        if key not in sent:
            outcome = f"se le fijan {euros(paid[key])}" if key in paid else "no se le fija retribución"
            yield Doubt(f"{name} no ha enviado inventario, y {outcome}.{in_time}", case.get_absolute_url())
    yield from _implausible(summary, calculation.get_absolute_url())
    if strangers := sorted(paid.keys() - interested):
        text = f"Se fija la retribución de {named(strangers)}, que no figura entre los interesados y no será oída."
        yield Doubt(text, reverse("cases:assign", args=[case.pk]))
    latest = inputs.latest_inventories(case.year)
    if newer := sorted(key for key, upload in latest.items() if sent.get(key) != upload):
        yield Doubt(f"Hay un inventario más reciente, y sin admitir, de {named(newer)}.", case.get_absolute_url())
    for concern, count in pending_by_concern(calculation).items():
        url = f"{reverse('transmission:cautions', args=[calculation.pk])}?tipo={concern}"
        yield Doubt(f"{CONCERN_LABELS[concern]}: {counted(count, 'aviso', 'avisos')} sin tramitar.", url)


def _implausible(summary: Result, url: str) -> Iterator[Doubt]:
    """A percentage typed as a fraction, or the other way round, is a hundred times off."""
    if not _USUAL_RATES[0] <= (rate := summary.terms[Term.RATE]).value <= _USUAL_RATES[1]:
        yield Doubt(f"La tasa de retribución financiera es del {rate.shown}. ¿Se escribió en tanto por ciento?", url)
    for held in summary.companies:
        incentive, penalty = (
            ("El incentivo", held.incentive.amount, held.rom),
            ("La penalización", held.penalty, held.remuneration),
        )
        for label, amount, base in (incentive, penalty):
            if abs(amount) > abs(base) * _LARGEST_SHARE:
                yield Doubt(
                    f"{label} de {held.company.key} es de {euros(amount)}, sobre {euros(base)}. Revise su fórmula.", url
                )


def unapplied_parameters(case: Case) -> Iterator[str]:
    """A parameter is everybody's, so a granted one takes effect only through a published set."""
    for term, value in dict.fromkeys(terms_in(granted_parameters(case))):
        if (held := current_parameters(case.year).terms[term]).value != value:
            yield (
                f"Se ha concedido que «{held.label}» valga {number(value)}, y el valor en vigor es {held.shown}. "
                "Un administrador debe cambiarlo, o bien debe deshacerse esa decisión."
            )


def writings(case: Case) -> Iterator[Writing]:
    calculation, url = case.latest_calculation(), reverse("transmission:corrections", args=[case.pk])
    if calculation is None:
        return
    owner = InstallationFigures.objects.filter(calculation=calculation, key=OuterRef("key")).values("company")
    entries = CorrectionEntry.objects.filter(amendment__in=inputs.amendments_in_force(case)).order_by()
    reasons = entries.values_list("reason", Subquery(owner), "amendment__is_confidential").distinct()
    for reason, company, is_confidential in reasons:
        is_withheld = is_confidential or "correcciones" not in case.public_tables
        yield Writing("motivo de una corrección", reason, url, company, is_withheld=is_withheld)
    decided = Decision.objects.filter(claim__point__allegation__case=case, undone_at=None)
    fields = ("reasons", "claim__point", "claim__point__allegation__party__key", "claim__point__is_confidential")
    for reason, point, company, is_confidential in decided.values_list(*fields).distinct():
        url, is_withheld = reverse("transmission:assess_claims", args=[point]), "pretensiones" not in case.public_tables
        yield Writing("motivo de una decisión", reason, url, company, is_withheld=is_withheld or is_confidential)
    for held in map(attrgetter("company"), summary_of(calculation, None).companies):
        for label, text in (("la minoración", held.plan_reason), ("el incentivo de calidad", held.quality_reason)):
            yield Writing(f"motivo que explica {label} de {held.key}", text, case.get_absolute_url(), held.key)


def confidential_figures(calculation: Calculation, sought: Collection[Decimal]) -> Iterator[Secret]:
    for held in summary_of(calculation, None).companies:
        if (income := held.company.other_income) in sought:
            yield Secret(f"ingresos de otras actividades de {held.company.key}", euros(income), held.company.key)
    cents = {to_cents(figure) for figure in sought if 1000 <= figure < _LARGEST and figure == round(figure, 2)}
    matching = Q(*((f"{column}__in", cents) for column in _VALUES), _connector=Q.OR)
    for company, code, *values in (
        figures_in(calculation, None).filter(matching).values_list("company", "code", *_VALUES)
    ):
        for label, value in zip(_VALUES.values(), values, strict=True):
            if value in cents:
                yield Secret(f"{label} de {code}, de {company}", euros(from_cents(value)), company)
