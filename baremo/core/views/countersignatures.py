from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from baremo.core import countersignatures
from baremo.core.access import Request, for_staff
from baremo.core.errors import UserError
from baremo.core.forms import Form, Prose
from baremo.core.models import Countersignature
from baremo.core.views.support import bind, form_page


class VerdictForm(Form):
    reason = Prose(label="Motivo", help_text="Hace falta para denegarlo o retirarlo.", rows=3, required=False)


@for_staff
def countersignature(request: Request, pk: int) -> HttpResponse:
    user, asked = request.user, get_object_or_404(Countersignature, pk=pk)

    def decide(form: VerdictForm) -> str:
        reason = form.cleaned_data["reason"]
        if "give" not in request.POST:
            countersignatures.refuse(user, asked, reason)
        elif reason:
            raise UserError("Ha escrito un motivo para denegarlo. Bórrelo si lo que quiere es dar el visto bueno.")
        else:
            countersignatures.give(user, asked)
        return asked.get_absolute_url()

    return form_page(
        request,
        bind(request, VerdictForm),
        decide,
        template="core/countersignature.html",
        title=asked.title,
        asked=asked,
        blockers=countersignatures.blockers(user, asked),
    )
