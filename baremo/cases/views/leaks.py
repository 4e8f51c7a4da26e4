from django import forms
from django.contrib import messages
from django.http import HttpResponse, HttpResponseRedirect
from django.urls import reverse
from django.utils.html import format_html

from baremo.cases.forms import ReasonForm
from baremo.cases.leaks import open_leaks
from baremo.cases.models import Case
from baremo.cases.services.leaks import release
from baremo.cases.views.frame import case_crumbs, case_or_404
from baremo.core.access import Request, for_staff
from baremo.core.views.support import bind, form_page


def warned(request: Request, case: Case, response: HttpResponse) -> HttpResponse:
    """A form page's response, with a warning if what it has saved leaves a secret in sight."""
    if request.method == "POST" and isinstance(response, HttpResponseRedirect) and (leaks := open_leaks(case)):
        url = reverse("cases:leaks", args=[case.pk])
        text = format_html('{} Sale en: {}. <a href="{}">Márquelo o libérelo</a>.', leaks[-1], leaks[-1].place, url)
        messages.warning(request, text)
    return response


@for_staff
def leak_list(request: Request, pk: int) -> HttpResponse:
    case = case_or_404(request, pk)
    leaks = [] if case.has_ended else open_leaks(case)
    excerpts = {leak.key: leak.excerpt for leak in leaks}
    form = bind(request, ReasonForm)
    form.fields["chosen"] = forms.MultipleChoiceField(
        choices=list(excerpts.items()),
        error_messages={
            "required": "Marque lo que se libera.",
            "invalid_choice": "Los textos han cambiado desde que abrió la página. Márquelos de nuevo.",
        },
    )

    def save(form: ReasonForm) -> str:
        chosen = [excerpts[key] for key in dict.fromkeys(form.cleaned_data["chosen"])]
        release(request.user, case, chosen, form.cleaned_data["reason"])
        return request.path

    return form_page(
        request,
        form,
        save,
        done="Liberado.",
        template="cases/leaks.html",
        title="Datos confidenciales a la vista",
        case=case,
        leaks=leaks,
        releases=case.releases.select_related("released_by"),
        crumbs=case_crumbs(case),
    )
