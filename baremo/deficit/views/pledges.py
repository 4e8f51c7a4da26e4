from django.http import HttpResponse
from django.shortcuts import get_object_or_404
from django.utils import timezone

from baremo.core import held
from baremo.core.access import Request, for_officers, for_officers_and_parties, for_staff_and_parties
from baremo.core.errors import UserError
from baremo.core.formatting import short_date
from baremo.core.forms import Form
from baremo.core.views.support import bind, form_page
from baremo.deficit import forms
from baremo.deficit.models import Pledge
from baremo.deficit.rules.holdings import shown
from baremo.deficit.selectors import holders
from baremo.deficit.services import pledges
from baremo.deficit.views.filings import filing_crumbs, filing_page, own_holders, step_page
from baremo.deficit.views.frame import standing_or_404


@for_officers_and_parties
@held.filing("Comunicación de una pignoración")
def communicate_pledge(request: Request, year: int) -> HttpResponse:
    standing, user = standing_or_404(request, year), request.user
    held = standing.holdings.on(timezone.localdate())
    own = {party: shown(held[party.key]) for party in own_holders(user, standing) if party.key in held}
    if not own:
        raise UserError("No es titular de este derecho.")

    def send(form: forms.PledgeForm) -> str:
        given = (form.cleaned_data[name] for name in ("holder", "name", "nif", "share", "document"))
        return pledges.communicate(user, standing.right, *given).get_absolute_url()

    return form_page(
        request,
        bind(request, forms.PledgeForm, holders=own),
        send,
        done="Pignoración comunicada.",
        title="Comunicar una pignoración",
        introduction="Se anota en la relación de titulares. No cambia al titular ni sus pagos.",
        submit="Comunicar la pignoración",
        crumbs=filing_crumbs(standing.right),
    )


def _pledge(request: Request, pk: int) -> Pledge:
    return get_object_or_404(holders.pledges_for(request.user), pk=pk)


@for_staff_and_parties
def pledge_page(request: Request, pk: int) -> HttpResponse:
    pledge = _pledge(request, pk)
    facts = [
        ("Derecho", str(pledge.right)),
        ("Titular", pledge.holder.name),
        ("Acreedor", f"{pledge.creditor_name} ({pledge.creditor_nif})"),
        ("Porcentaje", shown(pledge.share)),
        *([("Cancelada el", short_date(pledge.released_on))] if pledge.released_on else []),
    ]
    actions: dict[str, dict[str, str]] = {
        Pledge.State.PENDING: {"note_pledge": "Anotar", "refuse_pledge": "Denegar"},
        Pledge.State.NOTED: {"release_pledge": "Cancelar la anotación"},
    }
    offered = actions.get(pledge.state, {}) if request.user.is_officer else {}
    return filing_page(request, pledge, facts, offered, crumbs=filing_crumbs(pledge.right))


@for_officers
def resolve_pledge(request: Request, pk: int, refuses: bool) -> HttpResponse:
    pledge, form = _pledge(request, pk), bind(request, forms.ReasonForm if refuses else Form)
    label = "Denegar la anotación" if refuses else "Anotar la pignoración"
    return step_page(
        request,
        pledge,
        form,
        label,
        "Se avisará al titular.",
        lambda v: pledges.resolve(request.user, pledge, v.get("reason")),
    )


@for_officers
def release_pledge(request: Request, pk: int) -> HttpResponse:
    pledge, form = _pledge(request, pk), bind(request, forms.ReasonForm)
    return step_page(
        request,
        pledge,
        form,
        "Cancelar la anotación",
        "Se avisará al titular.",
        lambda v: pledges.release(request.user, pledge, v["reason"]),
    )
