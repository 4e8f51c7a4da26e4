"""What an archive holds. Archives that people keep depend on it: add to it, and never change it."""

from collections.abc import Iterable
from datetime import datetime

import msgspec
from django.db.migrations.loader import MigrationLoader
from django.db.models import Model

FORMAT = 1
MANIFEST, FILES = "manifest.json", "files/"
Migration = tuple[str, str]
_TRANSIENT = ("django_session", "core_cacheentry")


class TableEntry(msgspec.Struct):
    columns: list[str]
    rows: int
    last_id: int


class Manifest(msgspec.Struct):
    format: int
    created_at: datetime
    migrations: list[Migration]
    tables: dict[str, TableEntry]


def member_for(table: str) -> str:
    return f"tables/{table}.jsonl"


def unknown_among(migrations: Iterable[Migration]) -> list[str]:
    known = MigrationLoader(None).disk_migrations
    return [".".join(migration) for migration in migrations if migration not in known]


def models_at(migrations: Iterable[Migration]) -> dict[str, type[Model]]:
    """By table, every app's models as those migrations left them, whichever release is running."""
    loader = MigrationLoader(None)
    state = loader.project_state([migration for migration in migrations if migration in loader.graph.nodes])
    found = state.apps.get_models(include_auto_created=True)
    return {model._meta.db_table: model for model in found if model._meta.managed and not model._meta.proxy}


def kept(models: dict[str, type[Model]]) -> dict[str, type[Model]]:
    return {table: models[table] for table in sorted(models) if table not in _TRANSIENT}
