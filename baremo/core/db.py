"""Writing to the database."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from datetime import datetime
from functools import wraps
from itertools import islice
from typing import Any, ParamSpec, TypeVar

from django.db import DataError, connection, models, transaction
from django.utils import timezone
from msgspec import json

from baremo.core import arrival, locking
from baremo.core.context import setting
from baremo.core.models import Counter
from baremo.core.models.base import changes

P = ParamSpec("P")
R = TypeVar("R")
_SQLITE_VARIABLES = 999
"""What every build of SQLite takes in one statement."""


def writes(service: Callable[P, R]) -> Callable[P, R]:
    """Run a service as one transaction, alone.

    SQLite's immediate transactions already admit one writer at a time, and an advisory lock makes
    PostgreSQL do the same. The audit chain needs that order anyway, and with it a check and the write
    that follows cannot be split by another user. Calculating, rendering and writing rows in bulk
    stay outside. It raises `Busy` if its turn does not come in time.
    """

    @wraps(service)
    def locked(*args: P.args, **kwargs: P.kwargs) -> R:
        with transaction.atomic(), _outermost() if changes.get() is None else _nested():
            return service(*args, **kwargs)

    return locked


@contextmanager
def _outermost() -> Iterator[None]:
    from baremo.core import audit  # which writes through this module

    locking.limit_transaction(take_lock=True)
    with setting(changes, {}), locking.timeouts_as_busy():
        yield
        audit.seal_unlogged_changes()


@contextmanager
def _nested() -> Iterator[None]:
    """A failure undoes the inner service's entries, so the rows that they sealed are waiting again."""
    waiting = dict(changes.get() or {})
    try:
        yield
    except BaseException:
        changes.set(waiting)
        raise


@contextmanager
def snapshot() -> Iterator[None]:
    """Read the database as it stands at one moment, without holding up those who write."""
    if connection.in_atomic_block:
        yield
    elif connection.vendor == "postgresql":
        with transaction.atomic(), connection.cursor() as cursor:
            cursor.execute("SET TRANSACTION ISOLATION LEVEL REPEATABLE READ, READ ONLY")
            yield
    else:
        sqlite: Any = connection
        sqlite.ensure_connection()
        usual, sqlite.transaction_mode = sqlite.transaction_mode, "DEFERRED"
        try:
            with transaction.atomic():
                yield
        finally:
            sqlite.transaction_mode = usual


def next_number(series: str) -> int:
    """Numbers with no gaps: a transaction that fails gives its number back."""
    if changes.get() is None:
        return writes(next_number)(series)
    table = Counter._meta.db_table
    with connection.cursor() as cursor:  # one statement, since every act takes a few while it holds the lock
        counting = f"ON CONFLICT (series) DO UPDATE SET value = {table}.value + 1"
        cursor.execute(f"INSERT INTO {table} (series, value) VALUES (%s, 1) {counting} RETURNING value", [series])
        return cursor.fetchall()[0][0]


def next_registry_number(arrived_at: datetime | None = None) -> str:
    """The entry number of something filed with the regulator, in the series of the year in which it arrived."""
    year = timezone.localdate(arrived_at or arrival.now()).year
    return f"E-{year}-{next_number(f'registry:{year}'):06}"


def insert_rows(model: type[models.Model], fields: Sequence[str], rows: Iterable[Sequence[Any]]) -> None:
    """Insert many rows, several times faster than `bulk_create`. JSON columns take `json_text`."""
    quote = connection.ops.quote_name
    columns = {field.name: field.column for field in model._meta.fields}
    target = f"{quote(model._meta.db_table)} ({', '.join(quote(str(columns[name])) for name in fields)})"
    with connection.cursor() as cursor, connection.wrap_database_errors:
        if connection.vendor == "postgresql":
            with cursor.cursor.copy(f"COPY {target} FROM STDIN") as copy:
                for row in rows:
                    copy.write_row(row)
        else:
            _insert_in_sqlite(target, len(fields), iter(rows))


def _insert_in_sqlite(target: str, width: int, rows: Iterator[Sequence[Any]]) -> None:
    """Several rows to a statement, which halves the time. Django's cursor would keep every row in memory."""
    placeholders = f"({','.join('?' * width)})"
    while batch := list(islice(rows, _SQLITE_VARIABLES // width)):
        cells: list[Any] = []
        for row in batch:
            if len(row) != width:
                raise DataError(f"A row for {target} has {len(row)} cells")
            cells += row
        connection.connection.execute(f"INSERT INTO {target} VALUES {','.join([placeholders] * len(batch))}", cells)


def json_text(content: object) -> str:
    return json.encode(content).decode()
