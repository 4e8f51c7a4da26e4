"""A company sends a file, follows its job and reads the outcome."""

from collections.abc import Callable
from datetime import datetime
from typing import Annotated, Any, Literal
from uuid import UUID

from django.core.exceptions import ValidationError
from django.http import HttpResponseBase
from django.shortcuts import get_object_or_404
from ninja import Field, File, Form, Header, Query, Router, Schema, Status, UploadedFile

from baremo.api.services import submit_once
from baremo.api.v1.support import FAILURES, FILE, Call, Id, Page, Paging, answers
from baremo.core import files, held, quota
from baremo.core.access import require
from baremo.core.digests import digest_of
from baremo.core.errors import UserError
from baremo.core.forms import FileField
from baremo.core.intake import DecimalMark
from baremo.core.jobs import jobs_for
from baremo.core.models import Job, Party, StoredFile, Upload, User
from baremo.core.scanning.services import delivered_by
from baremo.core.text import identity
from baremo.core.uploads.selectors import uploads_for
from baremo.remuneration.transmission.services.uploads import send_inventory
from baremo.settlements.services.uploads import send_declarations

router = Router(tags=["Envíos"])
_KEY_HELP = "Un texto suyo. Repetir la petición con él devuelve el primer envío, con el estado 200, y no crea otro."
Key = Annotated[str | None, Header(None, alias="Idempotency-Key", pattern=r"^[!-~]{1,200}$", description=_KEY_HELP)]


class Sujeto(Schema):
    clave: str = Field(alias="key")
    nombre: str = Field(alias="name")


class Usuario(Schema):
    usuario: str = Field(alias="username")
    funcion: str = Field(alias="role", description="Vacía si no es del personal del regulador.")
    sujetos: list[Sujeto] = Field(alias="represented")


class Hallazgo(Schema):
    fila: int | None = Field(alias="row")
    columna: str = Field(alias="column")
    valor: str = Field(alias="value")
    mensaje: str = Field(alias="message")


class Envio(Schema):
    id: int
    tipo: str = Field(alias="kind")
    ejercicio: int = Field(alias="year")
    sujeto: str | None = Field(None, alias="party.key")
    fichero: str = Field(alias="file.name")
    sha256: str = Field(alias="file.sha256")
    recibido: datetime = Field(alias="uploaded_at")
    estado: str = Field(
        alias="state",
        description="pendiente, aceptado, rechazado, o consulta si hay que reenviarlo indicando «decimal».",
    )
    tarea: UUID | None = Field(alias="job_id")
    version: int | None
    registro: str = Field(alias="receipt", description="El número del justificante, si se ha aceptado.")
    filas: int = Field(alias="row_count")
    total_errores: int = Field(alias="error_count")
    total_avisos: int = Field(alias="warning_count")


class EnvioComprobado(Envio):
    errores: list[Hallazgo] = Field([], alias="report.errors", description="Los 200 primeros.")
    avisos: list[Hallazgo] = Field([], alias="report.warnings", description="Los 200 primeros.")
    notas: list[str] = Field([], alias="report.notices", description="Cómo se ha leído el fichero.")


class PaginaDeEnvios(Page):
    resultados: list[Envio]


class Tarea(Schema):
    id: UUID
    titulo: str = Field(alias="title")
    estado: str = Field(alias="state", description="en_cola, en_curso, terminada o fallida.")
    progreso: int = Field(alias="progress", description="De 0 a 100.")
    error: str


class Sending(Schema):
    ejercicio: int = Field(ge=1990, le=2200)
    sujeto: str = Field("", max_length=64, description="Su clave. Solo hace falta si representa a varios.")
    decimal: Literal["", "punto", "coma"] = Field("", description="Solo si el fichero no lo prueba.")


def _party(user: User, key: str) -> Party:
    named = [party for party in user.represented if not key or identity(party.key) == identity(key)]
    require(bool(named))
    if len(named) > 1:
        raise UserError("Representa a varios sujetos: indique cuál en «sujeto».")
    return named[0]


Service = Callable[[User, Party, int, StoredFile, DecimalMark | None], Upload]


def _send(
    user: User, kind: str, service: Service, data: Sending, file: UploadedFile, key: str | None
) -> Status[Upload]:
    party, mark = _party(user, data.sujeto), DecimalMark(data.decimal) if data.decimal else None
    quota.charge(user, [file])
    try:
        stored = FileField(allow_empty_file=True).clean(file)
    except ValidationError as error:
        raise UserError(error.messages[0]) from error
    request = [kind, party.pk, data.ejercicio, mark, stored.sha256]
    with held.keeping_time(user, digest_of(request)), delivered_by(user):
        upload, is_new = submit_once(user, key, request, lambda: service(user, party, data.ejercicio, stored, mark))
    return Status(202 if is_new else 200, get_object_or_404(uploads_for(user), pk=upload.pk))


_SENT = {202: Envio, **answers(Envio)}


@router.get("yo", response=answers(Usuario), summary="Quién es el titular de la clave")
def me(request: Call) -> User:
    return request.auth


@router.post("inventarios", response=_SENT, summary="Enviar un inventario de transporte")
def inventory(request: Call, data: Form[Sending], fichero: File[UploadedFile], key: Key = None) -> Status[Upload]:
    """Un envío nuevo responde con el estado 202. Siga su tarea, y cuando termine lea el envío."""
    return _send(request.auth, "inventario", send_inventory, data, fichero, key)


@router.post("declaraciones", response=_SENT, summary="Enviar declaraciones de facturación")
def declarations(request: Call, data: Form[Sending], fichero: File[UploadedFile], key: Key = None) -> Status[Upload]:
    """Un envío nuevo responde con el estado 202. Siga su tarea, y cuando termine lea el envío."""
    return _send(request.auth, "declaraciones", send_declarations, data, fichero, key)


@router.get("tareas/{uuid:id}", response=answers(Tarea), summary="Seguir una tarea")
def job(request: Call, id: UUID) -> Job:
    return get_object_or_404(jobs_for(request.auth), pk=id)


@router.get("envios", response=answers(PaginaDeEnvios), summary="Listar los envíos")
def uploads(request: Call, paging: Query[Paging]) -> dict[str, Any]:
    return paging.of(uploads_for(request.auth).defer("report").order_by("pk"))


@router.get("envios/{id}", response=answers(EnvioComprobado), summary="Leer un envío y su comprobación")
def upload(request: Call, id: Id) -> Upload:
    return get_object_or_404(uploads_for(request.auth), pk=id)


@router.get(
    "envios/{id}/informe", response=FAILURES, openapi_extra=FILE, summary="Descargar todos sus errores y avisos"
)
def upload_report(request: Call, id: Id) -> HttpResponseBase:
    """En CSV. No existe si el fichero no tiene ninguno."""
    found = get_object_or_404(uploads_for(request.auth), pk=id)
    return files.download(get_object_or_404(StoredFile, pk=found.full_report_id))
