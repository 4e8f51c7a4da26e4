"""Where the signatories download what was approved, and upload it signed."""

from django.conf import settings
from django.http import Http404, HttpResponse, HttpResponseBase
from django.views.decorators.http import require_POST

from baremo.cases.models import Case
from baremo.cases.selectors import missing_signatories, to_sign
from baremo.cases.services import signatures
from baremo.cases.views.frame import case_crumbs, case_or_404
from baremo.core import files
from baremo.core.access import Request, for_officers, for_staff
from baremo.core.errors import UserError
from baremo.core.forms import Form, ReadFileField
from baremo.core.signing import status
from baremo.core.views.support import act, bind, form_page


class SignedForm(Form):
    signed = ReadFileField(label="El documento, con su firma", help_text="El PDF que ha guardado su programa de firma.")


def _approved(request: Request, pk: int) -> Case:
    if (case := case_or_404(request, pk)).approved_id is None:
        raise Http404
    return case


@for_staff
def sign(request: Request, pk: int) -> HttpResponse:
    case, form, examined = _approved(request, pk), bind(request, SignedForm), []
    if form.is_valid():
        try:
            examined.append(signatures.examine(request.user, case, form.cleaned_data["signed"]))
        except UserError as error:
            form.add_error(None, str(error))

    def accept(form: SignedForm) -> str:
        signatures.accept(request.user, case, examined[0])
        return request.path

    missing = missing_signatories(case)
    return form_page(
        request,
        form,
        accept,
        done="Su firma es válida, y ya consta.",
        template="cases/sign.html",
        title=f"Firma de {case}",
        case=case,
        given=case.signatures.select_related("signer"),
        missing=missing,
        may_sign=request.user in missing,
        roots=status.of_roots(),
        is_demo=settings.DEMO_MODE,
        crumbs=case_crumbs(case),
    )


@for_staff
def download(request: Request, pk: int) -> HttpResponseBase:
    return files.download(to_sign(_approved(request, pk)))


@for_officers
@require_POST
def notify(request: Request, pk: int) -> HttpResponse:
    case = _approved(request, pk)

    def send() -> str:
        signatures.notify_without_waiting(request.user, case)
        return case.get_absolute_url()

    return act(request, send, "Notificado.")
