"""Gathering a year's data: the call for inventories, last year's inventory, and loading every file at once."""

from datetime import timedelta

from django.http import Http404, HttpResponse
from django.utils import timezone
from django.views.decorators.http import require_POST

from baremo.cases.views.frame import case_crumbs
from baremo.core import kept
from baremo.core.access import Request, for_officers, for_staff_and_parties
from baremo.core.forms import DayField, FilesField, Form, TableForm
from baremo.core.models import Holiday, Job, Upload
from baremo.core.uploads.kinds import KINDS
from baremo.core.views.support import act, bind, form_page
from baremo.remuneration.transmission.documents.inventory import inventory_file
from baremo.remuneration.transmission.selectors import results
from baremo.remuneration.transmission.selectors.calls import call_of, legal_last_day
from baremo.remuneration.transmission.services import bundles, calls
from baremo.remuneration.transmission.services.uploads import case_files
from baremo.remuneration.transmission.views.inputs import transmission_case
from baremo.remuneration.transmission.views.results import calculation_or_404, source_of

_DAYS_IF_OVERDUE = 15


class CallForm(Form):
    last_day = DayField(label="Último día para enviarlo", help_text="Si es inhábil, pasa al siguiente día hábil.")


class BundleForm(Form):
    sent = FilesField(label="Ficheros", help_text="Elija varios a la vez: CSV, XLSX, XLS, ODS o XML.")
    mark = TableForm.base_fields["mark"]


@for_officers
def call(request: Request, pk: int) -> HttpResponse:
    case, today = transmission_case(request, pk), timezone.localdate()
    earlier, usual = call_of(case), legal_last_day(case.year)
    if earlier or not today < usual <= today + timedelta(365):
        usual = Holiday.calendar().add_business_days(
            max(today, earlier.last_day) if earlier else today, _DAYS_IF_OVERDUE
        )

    def save(form: CallForm) -> str:
        calls.open_call(request.user, case, form.cleaned_data["last_day"])
        return case.get_absolute_url()

    return form_page(
        request,
        bind(request, CallForm, initial={"last_day": usual}),
        save,
        done="Se ha notificado a las empresas.",
        title="Alargar el plazo de los inventarios" if earlier else f"Pedir los inventarios de {case.year}",
        introduction=f"La Circular los exige antes del 1 de julio de {case.year - 1}. Se notifica a las empresas "
        "titulares, y a las que no lo hayan enviado se les recuerda por correo siete días antes y la víspera.",
        submit="Notificar",
        crumbs=case_crumbs(case),
    )


@for_officers
@require_POST
def remind(request: Request, pk: int) -> HttpResponse:
    case = transmission_case(request, pk)

    def send() -> str:
        calls.remind(request.user, case)
        return case.get_absolute_url()

    return act(request, send, "Recordatorio enviado a las empresas que faltan.")


@for_officers
def load_files(request: Request, pk: int) -> HttpResponse:
    case = transmission_case(request, pk)
    last = Job.objects.filter(kind=bundles.JOB, subject=case.subject).order_by("-created_at").first()
    loaded = list(Upload.objects.filter(job=last).order_by("pk").defer("report")) if last else []

    def start(form: BundleForm) -> str:
        values = form.cleaned_data
        return bundles.start_loading(request.user, case, values["sent"], values["mark"]).get_absolute_url()

    return form_page(
        request,
        bind(request, BundleForm),
        start,
        template="transmission/load_files.html",
        title="Cargar varios ficheros",
        submit="Cargar y comprobar",
        case=case,
        kinds=case_files(case.year),
        rows=[(upload, KINDS[upload.kind].label) for upload in loaded],
        refused=[upload for upload in loaded if not upload.is_accepted],
        crumbs=case_crumbs(case),
    )


@for_staff_and_parties
def inventory_as_left(request: Request, pk: int, key: str) -> HttpResponse:
    calculation = calculation_or_404(request, pk)
    owners = {held.company.key for held in results.summary_of(calculation, results.scope_of(request.user)).companies}
    if calculation.case.approved_id != calculation.pk or key not in owners:
        raise Http404
    rows, version = source_of(calculation)
    name = f"inventario-{key}-para-{calculation.case.year + 1}.xlsx"
    return kept.download(
        request, name, kept.Source(rows, [version, key]), lambda: inventory_file(results.result_of(calculation, [key]))
    )
