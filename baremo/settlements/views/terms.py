"""What an officer sets for a year, by form or by file: parties, charges and costs."""

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, render
from django.views.decorators.http import require_POST

from baremo.core.access import Request, for_officers, for_staff, for_staff_and_parties
from baremo.core.digests import digest_of
from baremo.core.forms import TableForm
from baremo.core.intake import Row
from baremo.core.output.tables import Table, code
from baremo.core.output.workbook import columns_table
from baremo.core.views.support import act, bind, form_page, paged
from baremo.core.views.uploads import template_download
from baremo.settlements.documents.naming import named
from baremo.settlements.forms import ReducerForm, TermsForm
from baremo.settlements.intake import terms
from baremo.settlements.models import DebtEntry, Year
from baremo.settlements.rules.records import Profile
from baremo.settlements.selectors.inputs import reducer_of, reducers_in
from baremo.settlements.selectors.parties import party_names
from baremo.settlements.selectors.payments import ibans
from baremo.settlements.selectors.years import scalars, unconfirmed_accounts
from baremo.settlements.services import uploads, years
from baremo.settlements.views.frame import crumbs, frame, is_sought, number_in, url, year_or_404

_TABS = {terms.COSTS: "costs", terms.QUOTAS: "charges", terms.MEMBERS: "members", terms.DEBTS: "debt"}
_NAMING = {
    terms.COSTS: ("sujeto", "partida", "periodo"),
    terms.QUOTAS: ("cuota", "desde_periodo"),
    terms.MEMBERS: ("sujeto",),
    terms.DEBTS: ("deuda", "ejercicio"),
}
_ADVICE = {
    terms.COSTS: "Un coste sustituye al del mismo sujeto, partida y periodo. Con importe 0, lo retira.",
    terms.QUOTAS: "Unos porcentajes sustituyen a los de esa cuota que empiezan en el mismo periodo. Si cambian dentro "
    "del ejercicio, ponga fin a los anteriores y añada los nuevos desde el periodo siguiente.",
    terms.DEBTS: "Una anualidad sustituye a la de la misma deuda y ejercicio, y es un coste prioritario de él mientras "
    "esté abierto. Con los dos importes a 0, se retira.",
    terms.MEMBERS: "Los datos de un sujeto sustituyen a los que tenía en el ejercicio.",
}


def _kind(key: str) -> uploads.YearFile:
    if key not in uploads.YEAR_FILES:
        raise Http404
    return uploads.YEAR_FILES[key]


def _stored_row(year: Year, key: str, pk: int, first_period: int | None) -> dict[str, str]:
    row: dict[str, object]
    if key == terms.COSTS:
        cost = get_object_or_404(year.costs, pk=pk)
        row = {"sujeto": cost.party.key, "partida": cost.item, "importe_anual": cost.amount, "periodo": cost.period}
        row |= {
            "prioritario": "si" if cost.is_priority else "no",
            "fuente": cost.source,
            "flujo": cost.stream if year.is_split else None,
        }
    elif key == terms.QUOTAS:
        charge = get_object_or_404(year.charges, pk=pk)
        quota = next((found for found in charge.quotas if found.first_period == first_period), charge.quotas[0])
        rates = {"tarifa": quota.on_tariffs, "peajes": quota.on_tolls, "cargos": quota.on_charges}
        if year.is_split:
            del rates["tarifa"]  # the form hides it
        row = {"cuota": str(charge), **{f"porcentaje_{base}": f"{rate:f}" for base, rate in rates.items()}}
        row |= {} if quota.is_whole_year else {"desde_periodo": quota.first_period, "hasta_periodo": quota.last_period}
        row["beneficiario"] = charge.beneficiary and charge.beneficiary.key
    elif key == terms.DEBTS:
        debt = get_object_or_404(DebtEntry, pk=pk)
        row = {"deuda": debt.name, "ejercicio": debt.year_number, "sujeto": debt.party.key, "fuente": debt.source}
        row |= {"anualidad": debt.amount, "pendiente": debt.outstanding}
    else:
        member = get_object_or_404(year.members, pk=pk)
        row = {"sujeto": member.party.key, "declara": "si" if member.declares else "no", "iban": member.iban}
        row |= {"regimen_cuotas": member.profile, "energia_adquirida_mwh": member.purchased_mwh}
    return {name: str(value) for name, value in row.items() if value is not None}


@for_officers
def edit_row(request: Request, number: int, key: str, pk: int | None = None) -> HttpResponse:
    year, kind = year_or_404(request, number), _kind(key)

    def save(form: TermsForm) -> str:
        if key == terms.QUOTAS:
            years.expect_no_overlap(year, form.values)
        kind.apply(request.user, year, [form.values], None)
        if idle := next(iter(kind.without_effect(year, [Row(1, form.values)])), None):
            messages.warning(request, f"Guardado. {idle.message}")
        else:
            messages.success(request, "Guardado. Cuenta desde la próxima liquidación que se calcule.")
        return url(_TABS[key], number)

    row = _stored_row(year, key, pk, number_in(request, "desde")) if pk else {}
    return form_page(
        request,
        bind(request, TermsForm, schema=kind.schema(number), row=row, fixed=_NAMING[key], is_split=year.is_split),
        save,
        title=f"{kind.label} de {number}",
        introduction=_ADVICE[key],
        submit="Guardar",
        crumbs=crumbs(year, _TABS[key]),
    )


@for_officers
def upload(request: Request, number: int, key: str) -> HttpResponse:
    year, kind = year_or_404(request, number), _kind(key)

    def send(form: TableForm) -> str:
        data = form.cleaned_data
        return uploads.send_year_file(request.user, year, key, data["file"], data["mark"]).get_absolute_url()

    return form_page(
        request,
        bind(request, TableForm),
        send,
        template="settlements/upload.html",
        title=f"Importar: {kind.label.lower()} de {number}",
        advice=f"{_ADVICE[key]} Lo que el fichero no nombra se queda como está.",
        year=year,
        key=key,
        columns=columns_table(kind.schema(number)),
        crumbs=crumbs(year, _TABS[key]),
    )


@for_staff_and_parties
def template(request: Request, number: int, key: str, extension: str) -> HttpResponse:
    year = year_or_404(request, number)
    if key != uploads.DECLARATIONS.key and not request.user.is_regulator:
        raise Http404  # its lists name every party
    return template_download(
        uploads.DECLARATIONS if key == uploads.DECLARATIONS.key else _kind(key), year.number, extension
    )


@for_staff
def members(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)
    page = paged(request, [m for m in year.members.select_related("party") if is_sought(request, m.party)])
    reducers, parameters, accounts = reducers_in(number), scalars(), ibans(year, (m.party for m in page))
    rows = [
        {
            "member": member,
            "profile": Profile(member.profile).label,
            "is_small": member.profile == Profile.SMALL,
            "factor": reducer_of(member, number, reducers, parameters),
            "reducer": reducers.get(member.party_id),
            "iban": accounts[member.party],
        }
        for member in page
    ]
    changes = unconfirmed_accounts(year)
    headings = [code("Sujeto"), code("IBAN nuevo"), code("Sustituye a")]
    table = Table(
        "Cuentas bancarias por confirmar", headings, [(key, new, old or None) for key, (new, old) in changes.items()]
    )
    context = {"page": page, "rows": rows, "changes": named(table, party_names()), "seen": digest_of(changes)}
    return render(request, "settlements/members.html", frame(request, year) | context)


@for_staff
@require_POST
def confirm_accounts(request: Request, number: int) -> HttpResponse:
    year = year_or_404(request, number)

    def confirm() -> str:
        years.confirm_accounts(request.user, year, request.POST.get("seen", ""))
        return url("members", number)

    return act(request, confirm, "Cuentas confirmadas.")


@for_officers
@require_POST
def remove_member(request: Request, number: int, pk: int) -> HttpResponse:
    member = get_object_or_404(year_or_404(request, number).members, pk=pk)

    def remove() -> str:
        years.remove_member(request.user, member)
        return url("members", number)

    return act(request, remove, f"{member} ya no es sujeto del ejercicio.")


@for_officers
def reducer(request: Request, number: int, pk: int) -> HttpResponse:
    year = year_or_404(request, number)
    member = get_object_or_404(year.members, pk=pk)

    def grant(form: ReducerForm) -> str:
        years.grant_reducer(request.user, member, **form.cleaned_data)
        return url("members", number)

    return form_page(
        request,
        bind(request, ReducerForm),
        grant,
        done="Coeficiente reductor registrado.",
        title=f"Coeficiente reductor de {member}",
        introduction=f"Se calcula con la energía que adquirió el año anterior (C), y vale en {number} y {number + 1}.",
        submit="Calcular y registrar",
        crumbs=crumbs(year, "members"),
    )
