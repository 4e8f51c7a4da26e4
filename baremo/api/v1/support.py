"""What the operations share. Class names are Spanish, since they name the objects of the OpenAPI document."""

from collections.abc import Callable
from typing import Annotated, Any

from django.db.models import QuerySet
from django.http import HttpRequest
from ninja import Field, Path, Schema

from baremo.core.models import User

Id = Annotated[int, Path(ge=1, le=2**63 - 1)]
Amount = Annotated[str, Field(pattern=r"^-?\d+\.\d{2}$")]
FILE = {"responses": {200: {"description": "Fichero", "content": {"*/*": {"schema": {"type": "string"}}}}}}


class Call(HttpRequest):
    auth: User


class Fallo(Schema):
    error: str


FAILURES: dict[int, Any] = dict.fromkeys((401, 403, 404, 409, 422, 503), Fallo)


def answers(success: Any) -> dict[int, Any]:
    return {200: success, **FAILURES}


class Paging(Schema):
    pagina: int = Field(1, ge=1, le=10**7, description="La primera es la 1.")
    tamano: int = Field(100, ge=1, le=1000, description="Elementos por página: 100 si no se indica, y hasta 1.000.")

    def of(self, rows: QuerySet[Any], shown: Callable[[QuerySet[Any]], list[Any]] = list) -> dict[str, Any]:
        total, end = rows.count(), self.pagina * self.tamano
        following = self.pagina + 1 if end < total else None
        return {"total": total, "siguiente": following, "resultados": shown(rows[end - self.tamano : end])}


class Page(Schema):
    total: int = Field(description="Elementos de todas las páginas.")
    siguiente: int | None = Field(description="El número de la página siguiente, si la hay.")
