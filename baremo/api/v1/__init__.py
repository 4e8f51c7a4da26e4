"""Version 1 of the API. Fields may be added to it, and none removed or changed."""

from django.core.exceptions import PermissionDenied, SuspiciousOperation
from django.http import Http404, HttpRequest, HttpResponse
from django.http.multipartparser import MultiPartParserError
from django.views.decorators.csrf import csrf_exempt
from ninja import NinjaAPI
from ninja.errors import AuthenticationError, HttpError, ValidationError
from ninja.security import HttpBearer

from baremo.api.services import user_with
from baremo.api.v1 import cases, settlements, uploads
from baremo.core.errors import Busy, UserError
from baremo.core.models import User
from baremo.core.views.busy import as_unavailable


class Clave(HttpBearer):
    def authenticate(self, request: HttpRequest, token: str) -> User | None:
        return user_with(token)


api = NinjaAPI(
    title="API de Baremo",
    version="1",
    description=(
        "Cada petición lleva la cabecera «Authorization: Bearer» con una clave creada en «Mi cuenta», y ve lo mismo "
        "que su usuario en las páginas. Las claves del personal del regulador solo leen. Los importes son textos en "
        "euros, con punto decimal. Un error devuelve un objeto «Fallo» con el estado 401 (clave no válida), "
        "403 (sin permiso), 404 (no existe o no es suyo), 409 (no procede), 422 (datos no válidos) o "
        "503 (ocupado: repítala)."
    ),
    urls_namespace="api",
    docs_url=None,
    auth=Clave(),
)
for _module in (uploads, cases, settlements):
    api.add_router("", _module.router)


def _failure(request: HttpRequest, status: int, message: str) -> HttpResponse:
    response = api.create_response(request, {"error": message}, status=status)
    if status == 401:
        response["WWW-Authenticate"] = "Bearer"
    return as_unavailable(response) if status == 503 else response


def _answer(kind: type[Exception], status: int, message: str = "") -> None:
    api.add_exception_handler(kind, lambda request, error: _failure(request, status, message or str(error)))


_NOT_FOUND = "No existe, o no es suyo."
_answer(AuthenticationError, 401, "Falta la clave, o ha caducado o está revocada.")
_answer(PermissionDenied, 403, "Su clave no permite esta operación.")
_answer(Http404, 404, _NOT_FOUND)
_answer(UserError, 409)
_answer(Busy, 503, "La base de datos está ocupada. Repita la petición: un envío igual conserva la hora del primero.")
for _kind in (HttpError, MultiPartParserError, SuspiciousOperation):
    _answer(_kind, 422, "La petición está mal formada.")


@api.exception_handler(ValidationError)
def _invalid(request: HttpRequest, error: ValidationError) -> HttpResponse:
    faults = (
        f"Falta «{fault['loc'][-1]}»." if fault["type"] == "missing" else f"«{fault['loc'][-1]}» no es válido."
        for fault in error.errors
    )
    return _failure(request, 422, " ".join(faults))


@csrf_exempt
def unknown_route(request: HttpRequest, rest: str = "") -> HttpResponse:
    return _failure(request, 404, "Esa ruta no existe. Están todas en /api/v1/docs.")
