from typing import Any

from django.core.management.commands import migrate
from django.db.migrations.loader import MigrationLoader

from baremo.core import schema

_NOT_A_WHOLE_MIGRATION = ("app_label", "fake", "plan", "check_unapplied", "prune")


class Command(migrate.Command):
    """Django's, except that an empty database gets today's tables at once."""

    def handle(self, *args: Any, **options: Any) -> None:
        if not any(options[name] for name in _NOT_A_WHOLE_MIGRATION) and schema.is_empty():
            schema.create_tables(MigrationLoader(None).graph.leaf_nodes())
        super().handle(*args, **options)
