import io
import zlib
from pathlib import Path
from typing import Any
from zipfile import BadZipFile, ZipFile

import msgspec
from django.core.exceptions import ValidationError
from django.db import DataError, IntegrityError, connection, transaction
from django.db.migrations.recorder import MigrationRecorder

from baremo.core import files, schema
from baremo.core.backups import layout, rows
from baremo.core.errors import UserError
from baremo.core.models import Party, User

_DAMAGE = (BadZipFile, zlib.error, EOFError, LookupError, ValueError, ValidationError, msgspec.MsgspecError)


def restore(path: Path) -> layout.Manifest:
    """Leave the database as it was in the archive, still to be migrated if that was an older release's.

    Its rows go in last and in one transaction, so after any failure the instance is still empty.
    """
    _require_unused()
    try:
        with ZipFile(path) as archive:
            manifest = _manifest_of(archive)
            _build_schema(manifest.migrations)
            for name in archive.namelist():
                if name.startswith(layout.FILES):
                    with archive.open(name) as member:
                        files.write(name, files.chunks(member))
            _load_tables(archive, manifest)
    except OSError as error:
        raise UserError(f"No se puede leer {path}. Revise la ruta y sus permisos.") from error
    except _DAMAGE as error:
        raise UserError(f"{path} no es una copia de Baremo, o está dañada. No se ha restaurado nada.") from error
    except (DataError, IntegrityError) as error:
        raise UserError(f"La base de datos rechaza la copia, y no se ha restaurado nada:\n{error}") from error
    return manifest


def _require_unused() -> None:
    present = connection.introspection.table_names()
    if any(model._meta.db_table in present and model._base_manager.exists() for model in (User, Party)):
        raise UserError(
            "Esta instancia ya tiene datos, y una copia nunca los sustituye. "
            "Indique otra carpeta en BAREMO_DATA_DIR u otra base de datos en DATABASE_URL."
        )
    applied = MigrationRecorder(connection).applied_migrations()
    if unknown := layout.unknown_among(applied):
        raise UserError(f"La base de datos es de otra aplicación o de una versión posterior ({unknown[0]}).")


def _manifest_of(archive: ZipFile) -> layout.Manifest:
    manifest = msgspec.json.decode(archive.read(layout.MANIFEST), type=layout.Manifest)
    if manifest.format > layout.FORMAT or layout.unknown_among(manifest.migrations):
        raise UserError("La copia es de una versión posterior de Baremo. Actualícelo antes de restaurarla.")
    models = layout.kept(layout.models_at(manifest.migrations))
    expected = {table: set(rows.fields_of(model)) for table, model in models.items()}
    found = {table: set(entry.columns) for table, entry in manifest.tables.items()}
    if differing := sorted(table for table in expected | found if expected.get(table) != found.get(table)):
        raise UserError(f"La tabla {differing[0]} de la copia no corresponde a sus migraciones.")
    return manifest


def _build_schema(migrations: list[layout.Migration]) -> None:
    """An instance that has been started but never used may be ahead of the archive, so it is built again."""
    recorder = MigrationRecorder(connection)
    if applied := recorder.applied_migrations():
        ours = layout.models_at(applied)
        with connection.schema_editor() as editor:
            for table in ours:
                editor.execute(editor.sql_delete_table % {"table": editor.quote_name(table)})
            recorder.flush()
    schema.create_tables(migrations)


@transaction.atomic
def _load_tables(archive: ZipFile, manifest: layout.Manifest) -> None:
    """In any order: references are checked at the commit."""
    models = layout.models_at(manifest.migrations)
    for table, entry in manifest.tables.items():
        member: Any = archive.open(layout.member_for(table))
        with io.BufferedReader(member, files.CHUNK_BYTES) as lines:
            rows.load(models[table], entry.columns, lines)
        if models[table]._base_manager.count() != entry.rows:
            raise BadZipFile(f"{table} has other rows than its manifest says")
        rows.resume_ids(models[table], entry.last_id)
