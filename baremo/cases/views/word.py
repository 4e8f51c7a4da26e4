from django.contrib import messages
from django.http import HttpResponse, HttpResponseBase
from django.views.decorators.http import require_POST

from baremo.cases.forms import WordForm
from baremo.cases.services import word
from baremo.cases.views.frame import case_crumbs, case_or_404
from baremo.cases.views.leaks import warned
from baremo.cases.views.texts import composed, outline_crumb
from baremo.core import files
from baremo.core.access import Request, for_officers, for_staff
from baremo.core.errors import UserError
from baremo.core.formatting import counted
from baremo.core.views.support import bind, form_page


@for_staff
@require_POST
def download(request: Request, pk: int) -> HttpResponseBase:
    case = case_or_404(request, pk)
    return files.download(word.download(request.user, case, composed(case)))


@for_officers
def upload(request: Request, pk: int) -> HttpResponse:
    case, form = case_or_404(request, pk), bind(request, WordForm)
    composition, found = composed(case), None
    if form.is_valid():
        latest = form.cleaned_data["file"][-1]
        try:
            found = word.compare(case, composition, latest)
        except UserError as error:
            form.add_error("file", str(error))
        form.fields["file"].offer([latest] if found else [])  # type: ignore[attr-defined]

    def take(form: WordForm) -> str:
        count = word.take(request.user, case, composition, found, request.POST.getlist("chosen")) if found else 0
        messages.success(request, f"Recogido de Word: {counted(count, 'cambio', 'cambios')}.")
        return outline_crumb(case).url

    page = form_page(
        request,
        form,
        take,
        is_preview="take" not in request.POST,
        template="cases/word.html",
        title="Subir el documento de Word",
        found=found,
        crumbs=case_crumbs(case, outline_crumb(case)),
    )
    return warned(request, case, page)
