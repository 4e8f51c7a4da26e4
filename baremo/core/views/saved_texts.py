import msgspec
from django.http import HttpResponse, HttpResponseBadRequest, JsonResponse
from django.views.decorators.http import require_POST

from baremo.core import held, saved_texts
from baremo.core.access import Request, for_anyone_signed_in
from baremo.core.accounts import sessions
from baremo.core.models import SpentToken


@for_anyone_signed_in
@require_POST
def save(request: Request) -> HttpResponse:
    """For the page's script. With no `path` it only keeps the session alive, and with no `values` it forgets."""
    path, text, token = request.POST.get("path", ""), request.POST.get("values", "{}"), held.token_of(request)
    try:
        values = msgspec.json.decode(text, type=dict[str, str])
    except msgspec.DecodeError:
        return HttpResponseBadRequest("No se entiende el texto.")
    if len(text) > saved_texts.LONGEST or len(path) > 300 or "\0" in "".join([path, *values, *values.values()]):
        return HttpResponseBadRequest("No se puede guardar ese texto.")
    was_sent = token is not None and SpentToken.objects.filter(token=token).exists()
    if path and not values:
        saved_texts.forget(request.user, path)
    elif path and not was_sent:
        saved_texts.save(request.user, path, values)
    sessions.note_activity(request)
    return JsonResponse({"seconds": sessions.seconds_left(request), "was_sent": was_sent})
