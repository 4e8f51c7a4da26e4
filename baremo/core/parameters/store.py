"""Parameter sets in the database."""

from functools import lru_cache
from itertools import compress
from typing import Any

from django.apps import apps
from django.db.models import Manager, QuerySet
from django.utils import timezone

from baremo.core import audit
from baremo.core.db import insert_rows, next_number, writes
from baremo.core.digests import digest_of_texts
from baremo.core.errors import UserError
from baremo.core.models import AuditEntry, ParameterSet, User
from baremo.core.parameters import shipped
from baremo.core.parameters.tables import TABLES, ParameterTable, official_tables
from baremo.core.parameters.values import SCALARS, Scalars, Tables


def published_sets() -> QuerySet[ParameterSet]:
    return ParameterSet.objects.filter(published_at__isnull=False)


def current_set() -> ParameterSet:
    current = published_sets().order_by("-number").first()
    if current is None:
        raise UserError("No hay parámetros publicados. Cárguelos con la orden «prepare».")
    return current


def rows_of(table: ParameterTable) -> Manager[Any]:
    return apps.get_model(table.model)._default_manager


def stored_rows(parameter_set_id: int) -> dict[str, list[dict[str, str]]]:
    """The text of every table that has rows. A table added by a later release leaves old digests alone."""
    stored = {}
    for name, table in TABLES.items():
        fields = [column.attribute for column in table.schema.columns]
        found = rows_of(table).filter(parameter_set=parameter_set_id).order_by("pk").values_list(*fields)
        names = list(table.schema.by_name)
        if rows := [dict(compress(zip(names, row, strict=True), row)) for row in found]:
            stored[name] = rows
    return stored


def stored_digest(parameter_set: ParameterSet) -> str:
    return digest_of_texts(stored_rows(parameter_set.pk))


def tables_of(parameter_set: ParameterSet) -> Tables:
    if parameter_set.is_published:
        return _published_tables(parameter_set.pk, parameter_set.sha256)
    return _marked(parameter_set.pk)


def completed_tables(parameter_set: ParameterSet) -> Tables:
    """A set's tables, with the official tables, keys and periods that it lacks.

    A later release may add a parameter, and what was sealed before must still be read and replayed.
    """
    return shipped.completed(tables_of(parameter_set), official_tables())


def scalars_of(parameter_set: ParameterSet) -> Scalars:
    return Scalars(tables_of(parameter_set)[SCALARS])


@lru_cache(maxsize=8)
def _published_tables(parameter_set_id: int, sha256: str) -> Tables:
    return _marked(parameter_set_id)


def _marked(parameter_set_id: int) -> Tables:
    return shipped.marked(_load(parameter_set_id), official_tables())


def _load(parameter_set_id: int) -> Tables:
    stored = stored_rows(parameter_set_id)
    return {name: [table.schema.load(row) for row in stored.get(name, ())] for name, table in TABLES.items()}


def is_intact(parameter_set: ParameterSet) -> bool:
    sealing = AuditEntry.objects.filter(subject=audit.subject_of(parameter_set), data__sha256=parameter_set.sha256)
    return stored_digest(parameter_set) == parameter_set.sha256 and sealing.exists()


@writes
def create_set(name: str, tables: Tables, author: User | None) -> ParameterSet:
    draft = ParameterSet.objects.create(number=next_number("parameters"), name=name, created_by=author)
    _add_rows(draft, tables)
    return draft


def _add_rows(draft: ParameterSet, tables: Tables) -> None:
    for key, rows in tables.items():
        schema = TABLES[key].schema
        fields = ["parameter_set", *(column.attribute for column in schema.columns)]
        cells = ([draft.pk, *(stored.get(name, "") for name in schema.by_name)] for stored in map(schema.dump, rows))
        insert_rows(rows_of(TABLES[key]).model, fields, cells)


@writes
def seal_set(draft: ParameterSet, publisher: User | None) -> None:
    if ParameterSet.objects.filter(number__gt=draft.number).exists():  # an upgrade published one meanwhile
        draft.number = next_number("parameters")
    draft.sha256 = stored_digest(draft)
    draft.published_at, draft.published_by = timezone.now(), publisher
    draft.save()
    audit.record(publisher, "parameters.published", draft, f"Publicado: {draft}", sha256=draft.sha256)


@writes
def install_official() -> ParameterSet:
    """Publish the official tables. After an upgrade, add only what is new, and mark the guesses."""
    if not published_sets().exists():
        name, tables = "Parámetros oficiales", official_tables()
    else:
        current = current_set()
        name, tables = f"{current.name}, con los parámetros nuevos de la aplicación", completed_tables(current)
        if tables == _load(current.pk):
            return current
        news = shipped.absent(tables_of(current), official_tables())
        for draft in ParameterSet.objects.filter(published_at=None):  # or it could no longer be published
            _add_rows(draft, shipped.absent(_load(draft.pk), news))
    installed = create_set(name[:200], tables, None)
    seal_set(installed, None)
    return installed
