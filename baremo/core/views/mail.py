from django.http import HttpResponse
from django.shortcuts import get_object_or_404, render
from django.urls import reverse
from django.views.decorators.http import require_POST

from baremo.core import mail
from baremo.core.access import Request, for_staff
from baremo.core.models import Mail
from baremo.core.views.support import act, paged


@for_staff
def outbox(request: Request) -> HttpResponse:
    only_troubled = "fallidos" in request.GET
    found = mail.troubled() if only_troubled else Mail.objects.all()
    page = paged(request, found.select_related("party").order_by("-pk"))
    return render(
        request, "core/outbox.html", {"title": "Correo saliente", "page": page, "only_troubled": only_troubled}
    )


@for_staff
@require_POST
def send_again(request: Request, pk: int) -> HttpResponse:
    found = get_object_or_404(Mail, pk=pk)

    def again() -> str:
        mail.send_again(request.user, found)
        return reverse("core:outbox")

    return act(request, again, f"El correo a {found.address} vuelve a estar en cola.")
