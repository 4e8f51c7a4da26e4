"""Writing many rows without keeping anybody waiting: a piece at a time, each in a short transaction of its own.

The rows must belong to something that nobody reads until the job's `finish` publishes it. Whoever writes them also
sweeps those of a job that never got there.
"""

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from itertools import islice
from typing import Any, NamedTuple

from django.conf import settings
from django.db import models, transaction

from baremo.core import locking
from baremo.core.db import insert_rows, writes
from baremo.core.jobs.running import Run


class Rows(NamedTuple):
    """What `insert_rows` takes."""

    model: type[models.Model]
    fields: Sequence[str]
    cells: Iterable[Sequence[Any]]


def needs_pieces(count: int) -> bool:
    """Fewer rows go in the transaction that publishes them."""
    return count > settings.PIECE_ROWS


@contextmanager
def _piece(run: Run) -> Iterator[None]:
    """On PostgreSQL it takes no lock at all. An attempt that was given up for dead commits nothing more."""
    with locking.timeouts_as_busy(), transaction.atomic():
        locking.limit_transaction(take_lock=False)
        yield
        run.confirm()


def write(run: Run, rows: Rows, written: Callable[[int], None] = lambda count: None) -> None:
    left, count = iter(rows.cells), 0
    while piece := list(islice(left, settings.PIECE_ROWS)):
        with _piece(run):
            insert_rows(rows.model, rows.fields, piece)
        written(count := count + len(piece))


def discard(rows: models.QuerySet[Any], run: Run | None = None) -> None:
    """Without a `run`, the query itself must prove that nobody needs the rows: each piece asks it under the lock."""

    def delete_some() -> None:
        some = rows.order_by().values("pk")[: settings.PIECE_ROWS]
        rows.model._base_manager.filter(pk__in=some).delete()
        if run:
            run.confirm()

    while rows.exists():
        writes(delete_some)()
