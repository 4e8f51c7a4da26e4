"""The one draft parameter set: who has worked on it, how it differs, and whether it is whole."""

from collections.abc import Iterator

from baremo.core import audit, second_person
from baremo.core.access import require
from baremo.core.db import writes
from baremo.core.errors import UserError
from baremo.core.intake import Row
from baremo.core.models import ParameterSet, User
from baremo.core.output.tables import Heading, Table
from baremo.core.parameters.store import create_set, current_set, stored_digest, stored_rows, tables_of
from baremo.core.parameters.tables import TABLES
from baremo.core.parameters.values import Tables, Unconfirmed, is_confirmed


def open_draft() -> ParameterSet | None:
    return ParameterSet.objects.filter(published_at=None).first()


def draft_digest(draft: ParameterSet) -> str:
    return stored_digest(draft)


def preparers_of(draft: ParameterSet) -> second_person.People:
    return second_person.actors(audit.subject_of(draft))


def has_worked_on(user: User, draft: ParameterSet) -> bool:
    return user.pk in preparers_of(draft)


@writes
def start_draft(user: User, name: str) -> ParameterSet:
    require(user.is_administrator)
    if existing := open_draft():
        raise UserError(f"Ya hay un borrador: {existing}. Publíquelo o descártelo antes.")
    draft = create_set(name, tables_of(current_set()), user)
    audit.record(user, "parameters.drafted", draft, f"Borrador de parámetros: {draft}")
    return draft


@writes
def discard_draft(user: User) -> None:
    require(user.is_administrator)
    if (draft := open_draft()) is None:
        raise UserError("No hay ningún borrador.")
    audit.record(user, "parameters.discarded", draft, f"Se descarta el borrador {draft}")
    draft.delete()


def period_faults(tables: Tables) -> Iterator[str]:
    for name, table in TABLES.items():
        rows = [Row(number, dict(values)) for number, values in enumerate(tables[name])]
        for problem in (*table.overlaps(rows), *table.gaps(rows)):
            yield f"{table.label}: {problem.message}"


def unconfirmed_rows(draft: ParameterSet) -> list[Unconfirmed]:
    return [
        Unconfirmed(name, TABLES[name].series_of(row), row.get("descripcion", TABLES[name].label), row["periodo"])
        for name, rows in tables_of(draft).items()
        for row in rows
        if not is_confirmed(row)
    ]


def differences(draft: ParameterSet) -> Table:
    held, proposed = stored_rows(current_set().pk), stored_rows(draft.pk)
    rows = []
    for name, table in TABLES.items():
        schema = table.schema
        before, after = (
            {" · ".join(row[c] for c in schema.unique if c in row): table.display(row) for row in version.get(name, ())}
            for version in (held, proposed)
        )
        for key in before | after:
            old, new = before.get(key, {}), after.get(key, {})
            changed = [c for c in schema.columns if c.name not in schema.unique and old.get(c.name) != new.get(c.name)]
            if changed or bool(old) != bool(new):
                sides = (
                    "; ".join(f"{c.label}: {side.get(c.name, '—')}" for c in changed) if side else "No está"
                    for side in (old, new)
                )
                rows.append((table.label, key, *sides))
    return Table("Qué cambia", [Heading(label) for label in ("Tabla", "Fila", "En vigor", "En el borrador")], rows)
