import hashlib
import io
import os
import tempfile
from pathlib import Path
from typing import Any, NamedTuple
from zipfile import ZIP_DEFLATED, ZipFile

import msgspec
from django.db import connection
from django.db.migrations.recorder import MigrationRecorder
from django.utils import timezone

from baremo.core import files
from baremo.core.backups import layout, rows
from baremo.core.db import snapshot
from baremo.core.errors import UserError
from baremo.core.models import StoredFile


class Written(NamedTuple):
    rows: int
    files: int
    faults: list[str]
    """Files that were already missing or damaged. They do not stop the rest from being saved."""


def back_up(path: Path) -> Written:
    """The archive appears whole or not at all, readable only by its owner."""
    if path.exists():
        raise UserError(f"Ya existe {path}. Indique el nombre de un fichero nuevo.")
    try:
        with tempfile.TemporaryDirectory(prefix=".baremo-", dir=path.parent) as scratch:
            partial = Path(scratch) / "partial"
            partial.touch(0o600)
            with partial.open("wb") as file:
                with ZipFile(file, "w", ZIP_DEFLATED, compresslevel=3) as archive:
                    written = _fill(archive)
                file.flush()
                os.fsync(file.fileno())
            partial.replace(path)
    except OSError as error:
        raise UserError(f"No se puede escribir {path}. Revise la ruta, sus permisos y el espacio libre.") from error
    return written


def _fill(archive: ZipFile) -> Written:
    with snapshot():
        migrations = sorted(MigrationRecorder(connection).applied_migrations())
        if ("core", "0001_initial") not in migrations:
            raise UserError("Aquí no hay datos de Baremo. Revise BAREMO_DATA_DIR y DATABASE_URL.")
        if unknown := layout.unknown_among(migrations):
            raise UserError(f"La base de datos es de una versión posterior de Baremo ({unknown[0]}).")
        models = layout.kept(layout.models_at(migrations))
        tables = {table: _add_table(archive, model) for table, model in models.items()}
        names = dict(models[StoredFile._meta.db_table]._base_manager.values_list("sha256", "name").iterator())
    # A file is on disk before its row, and never changes or goes: these are the snapshot's files at any later time.
    stored = (StoredFile(name=name, sha256=sha256) for sha256, name in sorted(names.items()))
    faults = [fault for file in stored if (fault := files.fault_of(file, _add_file(archive, file)))]
    manifest = layout.Manifest(layout.FORMAT, timezone.now(), migrations, tables)
    archive.writestr(layout.MANIFEST, msgspec.json.encode(manifest))
    return Written(sum(table.rows for table in tables.values()), len(names), faults)


def _add_table(archive: ZipFile, model: Any) -> layout.TableEntry:
    member: Any = archive.open(layout.member_for(model._meta.db_table), "w", force_zip64=True)
    count = 0
    with io.BufferedWriter(member, files.CHUNK_BYTES) as lines:
        for line in rows.dump(model):
            lines.write(line)
            count += 1
    return layout.TableEntry(list(rows.fields_of(model)), count, rows.last_id(model))


def _add_file(archive: ZipFile, stored: StoredFile) -> str | None:
    """Returns the digest of what it found."""
    try:
        source = stored.path.open("rb")
    except OSError:
        return None
    digest = hashlib.sha256()
    with source, archive.open(layout.FILES + stored.sha256, "w", force_zip64=True) as member:
        for chunk in files.chunks(source):
            digest.update(chunk)
            member.write(chunk)
    return digest.hexdigest()
