from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from baremo.core import statements
from baremo.core.access import Request, for_administrators, public
from baremo.core.forms import Form, Prose
from baremo.core.models import Statement
from baremo.core.navigation import Crumb
from baremo.core.views.support import bind, form_page


class StatementForm(Form):
    text = Prose(
        label="Texto",
        rows=28,
        max_length=30_000,
        help_text="Cada línea es un párrafo. Empiécela con # para un título, o con - para una lista.",
    )


@public
def show(request: HttpRequest, kind: str) -> HttpResponse:
    statement = Statement.load(kind)
    context = {"title": str(statement), "statement": statement, "blocks": statements.blocks(statement.text)}
    return render(request, "statements/page.html", context)


@for_administrators
def write(request: Request, kind: str) -> HttpResponse:
    statement, only_saves = Statement.load(kind), "draft" in request.POST
    text = statement.draft or statement.text or statements.our_draft(kind)

    def store(form: StatementForm) -> str:
        if only_saves:
            statements.save_draft(request.user, kind, **form.cleaned_data)
            return request.path
        statements.publish(request.user, kind, **form.cleaned_data)
        return statement.get_absolute_url()

    return form_page(
        request,
        bind(request, StatementForm, initial={"text": text}),
        store,
        done="Borrador guardado. Nadie más lo ve." if only_saves else "El texto queda publicado.",
        template="statements/form.html",
        title=str(statement),
        submit="Publicar",
        second=("draft", "Guardar el borrador"),
        crumbs=[Crumb("Página pública", statement.get_absolute_url())],
        blanks=statements.blanks(request.POST.get("text", text)),
    )
