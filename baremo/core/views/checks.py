"""The check page. It is the page that enforces a review, so the services stay as programs know them."""

from collections.abc import Callable
from typing import Any

from django.db import models
from django.http import HttpResponse

from baremo.core import audit
from baremo.core.access import Request
from baremo.core.checks import ACKNOWLEDGED, Review
from baremo.core.errors import UserError
from baremo.core.formatting import counted
from baremo.core.views.support import F, form_page


def check_page(
    request: Request,
    form: F,
    action: Callable[[F], str],
    *,
    review: Review,
    subject: models.Model | str,
    title: str,
    template: str = "core/check.html",
    **context: Any,
) -> HttpResponse:
    """A form page that acts only with nothing blocking and every doubt ticked, and logs who ticked them."""
    ticked = set(request.POST.getlist("acknowledged"))

    def checked(form: F) -> str:
        if review.blockers:
            raise UserError("No se ha hecho nada: resuelva antes lo que lo impide.")
        if request.POST.get("reviewed", review.fingerprint) != review.fingerprint:
            raise UserError("No se ha hecho nada: esto ha cambiado desde que abrió la página. Revíselo de nuevo.")
        if left := sum(doubt.key not in ticked for doubt in review.doubts):
            raise UserError(f"No se ha hecho nada: hay {counted(left, 'aviso', 'avisos')} sin marcar.")
        if review.doubts:
            texts = [doubt.text for doubt in review.doubts]
            summary = f"{title}. {request.user} sigue adelante sabiendo esto: {' '.join(texts)}"
            audit.record(request.user, ACKNOWLEDGED, subject, summary, doubts=texts)
        return action(form)

    return form_page(request, form, checked, template=template, review=review, ticked=ticked, title=title, **context)
