from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from baremo.cases.selectors import cases_for
from baremo.cases.views.frame import case_crumbs
from baremo.core.access import Request, for_officers
from baremo.core.views.support import bind, form_page
from baremo.remuneration.losses import PROCEDURE_KEYS
from baremo.remuneration.losses.forms import SettlementYearForm
from baremo.remuneration.losses.selectors.adopted import settlement_year
from baremo.remuneration.losses.services.settling import state_settlement_year


@for_officers
def state_year(request: Request, pk: int) -> HttpResponse:
    case = get_object_or_404(cases_for(request.user), pk=pk, procedure__in=PROCEDURE_KEYS)

    def save(form: SettlementYearForm) -> str:
        state_settlement_year(request.user, case, **form.cleaned_data)
        return case.get_absolute_url()

    return form_page(
        request,
        bind(request, SettlementYearForm, initial={"year": settlement_year(case.year)}),
        save,
        done="Año de liquidación guardado.",
        title=f"Año en que se liquida el incentivo de {case.year}",
        introduction="Será un coste de las liquidaciones de ese año, y vale también para sus rectificaciones. Puede "
        "cambiarlo mientras no lo haya recogido un año cerrado o una regularización.",
        submit="Guardar",
        crumbs=case_crumbs(case),
    )
