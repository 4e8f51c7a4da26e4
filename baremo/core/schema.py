"""Making an empty database's tables."""

from collections.abc import Collection

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.migrations.recorder import MigrationRecorder


def create_tables(migrations: Collection[tuple[str, str]]) -> None:
    """Create the tables as those migrations leave them, and record the migrations as applied.

    Running them one by one takes ten times as long, because Django rebuilds its models after each operation.
    So a migration may change the rows that it finds, but must not seed any: `prepare` does that.
    """
    loader, recorder = MigrationLoader(None), MigrationRecorder(connection)
    wanted = [migration for migration in migrations if migration in loader.graph.nodes]
    steps = dict.fromkeys(step for migration in wanted for step in loader.graph.forwards_plan(migration))
    recorder.ensure_schema()
    with connection.schema_editor() as editor:
        for model in loader.project_state(wanted).apps.get_models():
            if model._meta.managed and not model._meta.proxy:
                editor.create_model(model)
        recorder.migration_qs.bulk_create(recorder.Migration(app=app, name=name) for app, name in steps)


def is_empty() -> bool:
    return set(connection.introspection.table_names()) <= {MigrationRecorder.Migration._meta.db_table}
