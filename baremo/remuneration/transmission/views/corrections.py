"""The officer's corrections: one by one, in bulk, from the cross-check, or by regrouping bays."""

from collections.abc import Callable, Iterable, Sequence
from decimal import Decimal
from typing import Any, TypeVar

from django.http import Http404, HttpResponse, HttpResponseBase
from django.shortcuts import get_object_or_404, render
from django.urls import reverse

from baremo.cases.forms import ReasonForm
from baremo.cases.models import Case
from baremo.cases.views.frame import case_crumbs, case_frame
from baremo.cases.views.leaks import warned
from baremo.core import files, kept
from baremo.core.access import Request, for_officers, for_staff
from baremo.core.errors import UserError
from baremo.core.formatting import signed_euros
from baremo.core.intake import Number
from baremo.core.navigation import Crumb
from baremo.core.output.delimited import table_csv
from baremo.core.output.tables import Heading, Table
from baremo.core.text import identity, tidy
from baremo.core.views.support import bind, form_page, paged
from baremo.remuneration.transmission import forms
from baremo.remuneration.transmission.intake.corrections import (
    CORRECTABLE,
    CORRECTIONS,
    shown_value,
    stored_correction,
    stored_value,
    value_field,
)
from baremo.remuneration.transmission.models import CorrectionEntry
from baremo.remuneration.transmission.rules.records import Correction
from baremo.remuneration.transmission.rules.reference import Advice, Reference
from baremo.remuneration.transmission.selectors import assessment, inputs
from baremo.remuneration.transmission.selectors.overview import upload_in_force
from baremo.remuneration.transmission.selectors.results import Estimator
from baremo.remuneration.transmission.services import corrections, decisions
from baremo.remuneration.transmission.views.inputs import transmission_case

F = TypeVar("F", bound=forms.ReasonedForm)


def _list(case: Case) -> Crumb:
    return Crumb("Correcciones", reverse("transmission:corrections", args=[case.pk]))


@for_staff
def correction_list(request: Request, pk: int) -> HttpResponse:
    case, query = transmission_case(request, pk), tidy(request.GET.get("q", ""))
    if request.GET.get("exportar") == "csv":
        in_force = CorrectionEntry.objects.filter(amendment__in=inputs.amendments_in_force(case))
        entries = in_force.values_list("code", "column", "value", "amendment__origin", "reason")
        return files.download_bytes("correcciones.csv", table_csv(_as_file(entries)))
    found = case.amendments.order_by("-pk").select_related("made_by", "withdrawn_by").prefetch_related("entries")
    page = paged(request, found.filter(entries__key__contains=identity(query)).distinct() if query else found)
    rows = [
        (amendment, [(e, CORRECTABLE[e.column].label, shown_value(e.column, e.value)) for e in amendment.entries.all()])
        for amendment in page
    ]
    context = {"page": page, "rows": rows, "query": query, "calculation": case.latest_calculation()}
    return render(request, "transmission/corrections.html", case_frame(request, case) | context)


def _as_file(entries: Iterable[tuple[str, ...]]) -> Table:
    """In the columns that the corrections file takes."""
    rows = []
    for code, column, value, *rest in entries:
        is_number = value and isinstance(value_field(column), Number)
        rows.append((code, column, Decimal(value) if is_number else value, *rest))
    return Table("Correcciones", [Heading(name) for name in CORRECTIONS.by_name], rows)


def _with_preview(
    request: Request, form: F, changes: Callable[[F], Sequence[Correction]], save: Callable[[F], str], **context: Any
) -> HttpResponse:
    """A form whose second button shows, without storing anything, what its corrections are worth."""
    case = form.case
    calculation = case.latest_calculation()
    context = {
        "second": ("preview", "Calcular el efecto") if calculation else None,
        "template": "core/form.html",
    } | context
    context["crumbs"] = case_crumbs(case, _list(case))
    if calculation and "preview" in request.POST and form.is_valid():
        try:
            proposed = changes(form)
            effects = Estimator(calculation, None, {change.code for change in proposed}).effect(proposed)
            context["outcome"] = [
                f"Sobre el cálculo {calculation.number}, el total de {key} cambiaría en {signed_euros(effect)}."
                for key, effect in effects.items()
            ]
        except UserError as error:
            form.add_error(None, str(error))
        return render(request, context["template"], context | {"form": form})
    return warned(request, case, form_page(request, form, save, done="Guardado. Hay que calcular de nuevo.", **context))


def _correcting(request: Request, form: forms.CorrectionForm | forms.AdditionForm, **context: Any) -> HttpResponse:
    def save(form: Any) -> str:
        corrections.correct(request.user, form.case, form.corrections, form.cleaned_data["cited"])
        return _list(form.case).url

    return _with_preview(request, form, lambda form: form.corrections, save, **context)


@for_officers
def correct(request: Request, pk: int) -> HttpResponse:
    initial = {"codes": request.GET.get("codigo", "")}
    form = bind(request, forms.CorrectionForm, case=transmission_case(request, pk), initial=initial)
    introduction = "El inventario declarado no cambia. Un VI reconocido solo cambia si se corrige ese mismo campo."
    return _correcting(
        request, form, title="Corregir de oficio", introduction=introduction, submit="Guardar la corrección"
    )


@for_officers
def add(request: Request, pk: int) -> HttpResponse:
    case, code = transmission_case(request, pk), request.GET.get("codigo", "")
    initial = {"codigo": code}
    if code and (reference := inputs.references(case, [code]).get(identity(code))):
        units = stored_value("unidades", reference.units).replace(".", ",")
        initial |= {"tipologia": "".join(reference.typologies[:1]), "unidades": units}
    form = bind(request, forms.AdditionForm, case=case, initial=initial)
    introduction = "Rellene solo los datos que necesite. La instalación figurará en el anexo III."
    return _correcting(request, form, title="Añadir una instalación", introduction=introduction, submit="Añadir")


@for_officers
def regroup(request: Request, pk: int, code: str) -> HttpResponse:
    case, code = transmission_case(request, pk), tidy(code)
    site = assessment.substation_bays(case, code)
    held = inputs.references(case, (bay.code for bay in site))
    if len(site) < 2:
        raise UserError(f"No hay posiciones que reagrupar con {code}: deben ser de su empresa y tener su denominación.")
    form = bind(request, forms.RegroupForm, case=case, site=site, suggested=decisions.as_in_sicore(case, code))
    claim = next((c for c in assessment.pending_claims(case) if identity(c.target) == identity(code)), None)

    def save(form: forms.RegroupForm) -> str:
        decisions.regroup(request.user, case, code, form.bays, form.cleaned_data["reasons"], form.cleaned_data["cited"])
        return reverse("transmission:assess_claims", args=[claim.point_id]) if claim else _list(case).url

    return _with_preview(
        request,
        form,
        lambda form: decisions.regrouping(case, code, form.bays, form.cleaned_data["reasons"]),
        save,
        template="transmission/regroup.html",
        title=f"Reagrupar las posiciones de {site[0].name}",
        introduction=(
            "El total de posiciones debe mantenerse. Las pretensiones pendientes sobre ellas quedan resueltas."
        ),
        submit="Reagrupar",
        rows=[(*row, held.get(identity(row[0].code))) for row in form.rows()],
    )


@for_staff
def cross_check(request: Request, pk: int) -> HttpResponse:
    case = transmission_case(request, pk)
    title, source = f"Contraste de {case} con SICORE", assessment.cross_check_source(case)
    disagreeing = kept.value(
        request, title, source, dict[str, Reference], lambda: assessment.disagreeing_references(case)
    )
    page, calculation = paged(request, list(disagreeing.items()), 200), case.latest_calculation()
    contrasts = assessment.cross_check(case, dict(page))
    estimator = Estimator(calculation, None, {contrast.code for contrast in contrasts}) if calculation else None
    rows, offered = [], {}
    for contrast in contrasts:
        row: dict[str, Any] = {"contrast": contrast}
        if (suggestion := contrast.suggestion) and suggestion.advice is Advice.CORRECT:
            stored = stored_value(suggestion.column, suggestion.value)
            offered[key := f"{contrast.code}|{suggestion.column}|{stored}"] = (contrast.code, suggestion.column, stored)
            row |= {
                "key": key,
                "change": f"{CORRECTABLE[suggestion.column].label}: {shown_value(suggestion.column, stored)}",
                "worth": estimator and estimator.worth([stored_correction(*offered[key])]),
            }
        rows.append(row)

    def save(form: forms.CrossCheckForm) -> str:
        chosen = [form.correction(*offered[key]) for key in form.cleaned_data["chosen"]]
        corrections.correct(request.user, case, chosen, form.cleaned_data["cited"])
        return request.path

    sicore = upload_in_force(case, "sicore")
    return form_page(
        request,
        bind(
            request,
            forms.CrossCheckForm,
            case=case,
            offered=list(offered),
            initial={"cited": sicore and sicore.file_id},
        ),
        save,
        done="Correcciones guardadas. Hay que calcular de nuevo.",
        template="transmission/cross_check.html",
        case=case,
        sicore=sicore,
        may_edit=request.user.is_officer and case.is_editable,
        offered=offered,
        page=page,
        rows=rows,
        crumbs=case_crumbs(case, _list(case)),
    )


@for_officers
def withdraw(request: Request, pk: int, amendment_pk: int) -> HttpResponse:
    case = transmission_case(request, pk)
    amendment = get_object_or_404(case.amendments, pk=amendment_pk)

    def save(form: ReasonForm) -> str:
        corrections.withdraw(request.user, amendment, form.cleaned_data["reason"])
        return _list(case).url

    codes = ", ".join(dict.fromkeys(amendment.entries.values_list("code", flat=True)))
    return form_page(
        request,
        bind(request, ReasonForm),
        save,
        done="Corrección retirada. Hay que calcular de nuevo.",
        title=f"Retirar la corrección de {codes}",
        introduction="Deja de aplicarse y sigue constando. Las pretensiones que resolvía vuelven a estar pendientes.",
        submit="Retirar",
        crumbs=case_crumbs(case, _list(case)),
    )


@for_staff
def cited(request: Request, pk: int, amendment_pk: int) -> HttpResponseBase:
    amendment = get_object_or_404(transmission_case(request, pk).amendments, pk=amendment_pk)
    if amendment.cited_file is None:
        raise Http404
    return files.download(amendment.cited_file)
