"""The register, a holder's own page, and changes to its details."""

from functools import partial

from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.template.loader import render_to_string
from django.urls import reverse
from django.utils import timezone

from baremo.core import files, held, issuing
from baremo.core.access import Request, for_officers_and_parties, for_staff, for_staff_and_parties, require
from baremo.core.audit import subject_of
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.forms import Form
from baremo.core.models import Party
from baremo.core.navigation import Crumb
from baremo.core.output.tables import Heading, Table
from baremo.core.views.support import bind, exported, form_page
from baremo.deficit import forms
from baremo.deficit.documents import register
from baremo.deficit.models import HolderDetails
from baremo.deficit.selectors import holders
from baremo.deficit.selectors.payments import payments_for
from baremo.deficit.selectors.rights import Standing, rights_for
from baremo.deficit.services import holders as changes
from baremo.deficit.views.filings import filing_page
from baremo.deficit.views.frame import crumbs, right_frame, standing_or_404


@for_staff_and_parties
def register_page(request: Request, year: int) -> HttpResponse:
    standing, user = standing_or_404(request, year), request.user
    day, right = forms.DayForm(request.GET).day(), standing.right
    entries = holders.register_on(user, standing, day)
    if "anual" in request.GET:
        parties = [party for party in standing.parties.values() if user.is_regulator or party in user.represented]
        download = exported(request, f"titulares-{year}-por-anio", lambda: register.yearly_table(standing, parties))
    else:
        name = f"titulares-{year}-a-{day}"
        download = exported(request, name, lambda: register.register_table(right, entries, day, with_details=True))
    context = {"table": register.register_table(right, entries, day), "form": forms.DayForm({"fecha": day})}
    return download or render(request, "deficit/register.html", right_frame(standing) | context)


def _holder(request: Request, pk: int) -> Party:
    return get_object_or_404(holders.holders_for(request.user), pk=pk)


def _holder_crumbs(party: Party) -> list[Crumb]:
    return crumbs(None, Crumb(party.name, reverse("deficit:holder", args=[party.pk])))


def _standings(request: Request, party: Party) -> list[Standing]:
    return [standing for standing in map(Standing, rights_for(request.user)) if party.key in standing.parties]


@for_staff_and_parties
def holder_page(request: Request, pk: int) -> HttpResponse:
    party, today = _holder(request, pk), timezone.localdate()
    details, own = holders.details_of(party), register.for_one_holder
    latest = payments_for(request.user).filter(party=party).order_by("-pk")[:12]
    context = {
        "party": party,
        "facts": register.details_facts(details) if details else [],
        "changes": holders.details_for(request.user).filter(party=party).order_by("-pk"),
        "positions": [
            (standing.right, standing.holdings.on(today).get(party.key), own(register.yearly_table(standing, [party])))
            for standing in _standings(request, party)
        ],
        "payments": own(register.payments_table(latest, "Últimos pagos")),
        "may_act": request.user.may_act_for(party),
        "form": forms.DayForm({"fecha": today}),
        "crumbs": crumbs(),
    }
    return render(request, "deficit/holder.html", context)


@for_staff_and_parties
def certificate(request: Request, pk: int) -> HttpResponse:
    party, day = _holder(request, pk), forms.DayForm(request.GET).day()
    if day > timezone.localdate():
        raise UserError("No se puede certificar una fecha futura.")
    about = (request.user, party, _standings(request, party), day)
    says = render_to_string("deficit/certificate.html", register.certificate_facts(*about) | {"issued_at": None})
    file = issuing.issued(
        request.user,
        key=f"{subject_of(party)}:{digest_of(says)}",
        title="Certificado de titularidad de derechos de cobro",
        name=f"certificado-{party.key}-{day}.pdf",
        render=partial(register.certificate_pdf, *about),
    )
    return files.download_bytes(file.name, file.path.read_bytes())


@for_officers_and_parties
@held.filing("Solicitud de cambio de datos")
def request_change(request: Request, pk: int) -> HttpResponse:
    party = _holder(request, pk)

    def send(form: forms.ChangeForm) -> str:
        values = form.cleaned_data
        return changes.request_change(request.user, party, values, values["document"]).get_absolute_url()

    return form_page(
        request,
        bind(request, forms.ChangeForm, source=holders.details_of(party) or party),
        send,
        done="Solicitud presentada.",
        title="Cambiar los datos o la cuenta",
        introduction="El cambio no vale hasta que lo apruebe un revisor. Se avisará al titular.",
        submit="Solicitar el cambio",
        crumbs=_holder_crumbs(party),
    )


@for_staff_and_parties
def details_page(request: Request, pk: int) -> HttpResponse:
    details = get_object_or_404(holders.details_for(request.user), pk=pk)
    approved = holders.details_for(request.user).filter(party=details.party, state=HolderDetails.State.APPROVED)
    before = approved.filter(pk__lt=pk).last() or (None if details.is_frozen() else details.party)
    pairs = [
        (label, getattr(before, name, ""), getattr(details, name)) for name, label in register.DETAIL_LABELS.items()
    ]
    rows = [(label, old or "—", new or "—", "" if old == new else "Cambia") for label, old, new in pairs]
    table = Table("Datos", [Heading("Dato"), Heading("Antes"), Heading("Se pide"), Heading("Diferencia")], rows)
    actions = {"approve_change": "Aprobar", "refuse_change": "Denegar"}
    return filing_page(
        request,
        details,
        [("Titular", register.holder_link(details.party))],
        actions if request.user.is_approver and not details.is_frozen() else {},
        table=table,
        crumbs=_holder_crumbs(details.party),
    )


@for_staff
def resolve_change(request: Request, pk: int, refuses: bool) -> HttpResponse:
    require(request.user.is_approver)
    details = get_object_or_404(holders.details_for(request.user), pk=pk)

    def resolve(form: Form) -> str:
        changes.resolve_change(request.user, details, form.cleaned_data.get("reason"))
        return details.get_absolute_url()

    label = "Denegar el cambio" if refuses else "Aprobar el cambio"
    check = f"Compruebe la firma y los poderes. Los pagos de {details.party} irán a la cuenta {details.iban}."
    return form_page(
        request,
        bind(request, forms.ReasonForm if refuses else Form),
        resolve,
        title=label,
        submit=label,
        introduction="" if refuses else check,
        crumbs=[*_holder_crumbs(details.party), Crumb(str(details), details.get_absolute_url())],
    )
