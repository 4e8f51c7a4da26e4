"""A table's rows as lines of JSON, and the counter of its ids."""

import base64
import json
from collections.abc import Iterable, Iterator
from datetime import timedelta
from typing import Any

from django.db import connection, models
from django.db.models.functions import Cast
from django.utils.duration import duration_iso_string

from baremo.core.db import insert_rows

_AS_THEY_ARE = (models.CharField, models.TextField, models.IntegerField, models.BooleanField, models.JSONField)
_ROWS_AT_ONCE = 500


def fields_of(model: type[models.Model]) -> dict[str, Any]:
    return {str(field.column): field for field in model._meta.local_concrete_fields if not field.generated}


def _as_text(value: object) -> str:
    """As the field's `to_python` reads it back, with no digit or microsecond lost."""
    if isinstance(value, bytes | memoryview):
        return base64.b64encode(value).decode()
    return duration_iso_string(value) if isinstance(value, timedelta) else str(value)


_encode = json.JSONEncoder(ensure_ascii=False, separators=(",", ":"), default=_as_text).encode


def dump(model: type[models.Model]) -> Iterator[bytes]:
    """A JSON column goes as its text, which keeps its numbers as they are and its null apart from SQL's."""
    columns = [
        Cast(field.name, models.TextField()) if isinstance(field, models.JSONField) else field.attname
        for field in fields_of(model).values()
    ]
    for row in model._base_manager.order_by("pk").values_list(*columns).iterator(_ROWS_AT_ONCE):
        yield f"{_encode(row)}\n".encode()


def load(model: type[models.Model], columns: list[str], lines: Iterable[bytes]) -> None:
    by_column = fields_of(model)
    fields = [by_column[column] for column in columns]
    kinds = [field.target_field if field.is_relation else field for field in fields]
    converted = [(index, kind) for index, kind in enumerate(kinds) if not isinstance(kind, _AS_THEY_ARE)]

    def decode(line: bytes) -> list[Any]:
        row = json.loads(line)
        for index, kind in converted:
            if row[index] is not None:
                row[index] = kind.get_db_prep_save(kind.to_python(row[index]), connection)
        return row

    insert_rows(model, [field.name for field in fields], map(decode, lines))


def last_id(model: type[models.Model]) -> int:
    """It may be a deleted row's. The audit log names rows by id, so none may be given out twice."""
    if not (counted := model._meta.auto_field):
        return 0
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            sequence = [model._meta.db_table, counted.column]
            cursor.execute("SELECT pg_sequence_last_value(pg_get_serial_sequence(%s, %s)::regclass)", sequence)
        else:
            cursor.execute("SELECT max(seq) FROM sqlite_sequence WHERE name = %s", [model._meta.db_table])
        return max(cursor.fetchone()[0] or 0, model._base_manager.aggregate(last=models.Max("pk"))["last"] or 0)


def resume_ids(model: type[models.Model], last: int) -> None:
    if not (last and (counted := model._meta.auto_field)):
        return
    table = model._meta.db_table
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            cursor.execute("SELECT setval(pg_get_serial_sequence(%s, %s), %s)", [table, counted.column, last])
        else:
            cursor.execute("DELETE FROM sqlite_sequence WHERE name = %s", [table])
            cursor.execute("INSERT INTO sqlite_sequence (name, seq) VALUES (%s, %s)", [table, last])
