"""A ledger as it is stored, and its SHA-256. Stored digests depend on this shape: never change it."""

from collections.abc import Iterable, Sequence
from typing import Any

from msgspec import convert, to_builtins

from baremo.core.digests import digest_of
from baremo.core.money import from_cents, to_cents
from baremo.settlements.stranded.models import Closing, LedgerLine
from baremo.settlements.stranded.rules.records import AMOUNTS, Component, Ledger, Line, Workings

_FIELDS = ("component", "company", "plan", *(f"{name}_cents" for name in AMOUNTS))


def _row(line: Line) -> tuple[Any, ...]:
    return (line.component.value, line.company, line.plan, *(to_cents(getattr(line, name)) for name in AMOUNTS))


def _digest(inputs: dict[str, Any], rows: Iterable[Sequence[Any]], workings: dict[str, Any]) -> str:
    return digest_of([inputs, list(rows), workings])


def digest(inputs: dict[str, Any], ledger: Ledger) -> str:
    return _digest(inputs, map(_row, ledger.lines), to_builtins(ledger.workings))


def stored_digest(closing: Closing) -> str:
    return _digest(closing.inputs, closing.lines.values_list(*_FIELDS), closing.workings)


def store(closing: Closing, ledger: Ledger) -> None:
    closing.workings, closing.sha256 = to_builtins(ledger.workings), digest(closing.inputs, ledger)
    closing.save()
    LedgerLine.objects.bulk_create(
        LedgerLine(closing=closing, **dict(zip(_FIELDS, _row(line), strict=True))) for line in ledger.lines
    )


def stored_lines(closing_id: int) -> list[Line]:
    rows = LedgerLine.objects.filter(closing=closing_id).values_list(*_FIELDS)
    return [Line(Component(name), company, plan, *map(from_cents, amounts)) for name, company, plan, *amounts in rows]


def stored_ledger(closing: Closing) -> Ledger:
    return Ledger(stored_lines(closing.pk), convert(closing.workings, Workings))
