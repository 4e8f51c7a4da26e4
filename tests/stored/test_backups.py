import json
import stat
import tracemalloc
import uuid
from contextlib import contextmanager
from datetime import UTC, date, datetime, time, timedelta
from decimal import Decimal
from zipfile import ZipFile

import pytest
from django.core.management import call_command
from django.db import connection, models, transaction
from django.test.utils import isolate_apps

from baremo.cases.models import State
from baremo.core import audit, backups, files
from baremo.core.backups import rows
from baremo.core.errors import UserError
from baremo.core.models import AuditEntry, Holiday, StoredFile, Upload, UploadRow
from tests.accounts.factor import enrol
from tests.desk import INVENTORIES
from tests.support import at_once

AWKWARD = "Ñandú \\N \"a\"\t'b'\r\n\u2028 € 😀 \\."


def contents(path):
    """Everything in an archive but its date. PostgreSQL spaces and orders JSON in its own way."""

    def plain(cell):
        try:
            return json.loads(cell) if cell[0] in "[{" else cell
        except (TypeError, LookupError, ValueError):
            return cell

    with ZipFile(path) as archive:
        found = {name: archive.read(name) for name in archive.namelist()}
    for name, content in found.items():
        if name.endswith(".jsonl"):
            found[name] = sorted(([plain(cell) for cell in json.loads(line)] for line in content.splitlines()), key=_id)
    found["manifest.json"] = json.loads(found["manifest.json"]) | {"created_at": None}
    return found


def _id(row):
    return str(row[0])


@contextmanager
def memory_under(megabytes):
    tracemalloc.start()
    try:
        yield
        assert tracemalloc.get_traced_memory()[1] < megabytes * 2**20
    finally:
        tracemalloc.stop()


def rewritten(source, target, **changes):
    with ZipFile(source) as old, ZipFile(target, "w") as new:
        for name in old.namelist():
            change = next((change for part, change in changes.items() if part in name), bytes)
            new.writestr(name, change(old.read(name)))
    return target


def test_data_go_from_one_kind_of_database_to_the_other_and_back_unchanged(desk, no_pdfs, laptop, server, tmp_path):
    case = desk.case_in(State.HEARING)
    desk.allege(case, desk.ree, ("R-1", "unidades", "7"), text=AWKWARD)
    audit.record(desk.admin, "test", "test", AWKWARD, nested={"z": [None, 2**62], "a": AWKWARD})
    enrol(desk.officer)
    gone = Holiday.objects.create(day=date(2020, 1, 2), name="Sintético").pk
    Holiday.objects.all().delete()
    desk.client(desk.officer)
    first, second, third = (tmp_path / f"{number}.zip" for number in range(3))
    call_command("backup", first)
    head = AuditEntry.objects.latest("pk").sha256
    for instance, source, target in ((laptop, first, second), (server, second, third)):
        assert f"{head}\nTodo coincide" in instance.does("restore", source)
        instance.does("backup", target)
    assert contents(first) == contents(second) == contents(third)
    assert stat.S_IMODE(first.stat().st_mode) == 0o600
    assert "tables/django_session.jsonl" not in contents(first)
    add = "from baremo.core.models import Holiday; print(Holiday.objects.create(day='2020-01-03').pk)"
    assert int(server.does("shell", "--no-imports", "-c", add)) == gone + 1


def test_a_backup_is_of_one_moment_and_holds_nobody_up(desk, tmp_path, monkeypatch):
    desk.open()
    backups.back_up(tmp_path / "antes.zip")
    dump = rows.dump

    def dump_while_someone_uploads(model):
        if model._meta.db_table == "core_counter":
            (upload,) = at_once(lambda: desk.send_inventory("REE", INVENTORIES["REE"] + "R-5,Roble,TI-090P,1990,,1,\n"))
            assert upload.version == 2
        return dump(model)

    monkeypatch.setattr(rows, "dump", dump_while_someone_uploads)
    backups.back_up(tmp_path / "durante.zip")
    before, during = contents(tmp_path / "antes.zip"), contents(tmp_path / "durante.zip")
    del before["manifest.json"], during["manifest.json"]  # PostgreSQL's counters of ids run on outside any snapshot
    assert before == during


def test_a_damaged_or_newer_archive_is_refused_and_a_sound_one_still_goes_in(desk, server, tmp_path):
    desk.open()
    backups.back_up(sound := tmp_path / "copia.zip")
    (cut := tmp_path / "cortada.zip").write_bytes(sound.read_bytes()[:-100])
    newer = rewritten(sound, tmp_path / "a.zip", manifest=lambda text: text.replace(b"0001_initial", b"0099_later", 1))
    short = rewritten(sound, tmp_path / "b.zip", uploadrow=lambda text: text.partition(b"\n")[2])
    refusals = {tmp_path / "nada.zip": "No se puede leer", cut: "dañada", newer: "versión posterior", short: "dañada"}
    for archive, reason in refusals.items():
        refused = server.run("restore", archive)
        assert (refused.returncode, reason in refused.stderr) == (2, True), refused.stderr
    assert "Todo coincide" in server.does("restore", sound)


def test_nothing_is_ever_overwritten(desk, tmp_path):
    backups.back_up(path := tmp_path / "copia.zip")
    with pytest.raises(UserError, match="Ya existe"):
        backups.back_up(path)
    with pytest.raises(UserError, match="ya tiene datos"):
        backups.restore(path)
    with pytest.raises(UserError, match="No se puede escribir"):
        backups.back_up(tmp_path / "no-existe" / "copia.zip")


def test_a_lost_document_is_reported_and_the_rest_is_saved(desk, tmp_path, capsys):
    desk.open()
    lost, *others = StoredFile.objects.order_by("pk")
    lost.path.unlink()
    upload = Upload.objects.get(file=lost)
    with pytest.raises(SystemExit, match="1"):
        call_command("backup", tmp_path / "copia.zip")
    assert f"Falta el fichero «{lost.name}»" in capsys.readouterr().err
    saved = {name for name in contents(tmp_path / "copia.zip") if name.startswith("files/")}
    assert saved == {f"files/{file.sha256}" for file in others}
    assert "Avise a un administrador" in desk.client(desk.officer).get(f"{upload.get_absolute_url()}fichero/").text


def test_a_large_file_is_never_held_whole(desk, tmp_path):
    files.saved(files.write("grande.csv", (bytes(2**20) for _ in range(100))))
    with memory_under(70):
        backups.back_up(tmp_path / "copia.zip")


def test_a_large_table_is_never_held_whole(desk):
    desk.open()
    upload, columns = Upload.objects.first().pk, ["id", "upload_id", "number", "key", "cells"]
    lines = (json.dumps([n, upload, n, "", json.dumps("x" * 20_000)]).encode() for n in range(10**6, 10**6 + 3000))
    with memory_under(30), transaction.atomic():
        rows.load(UploadRow, columns, lines)
        assert sum(map(len, rows.dump(UploadRow))) > 60_000_000


@isolate_apps("baremo.core")
def test_every_kind_of_column_comes_back_as_it_was(transactional_db):
    values = [
        (models.DecimalField(max_digits=12, decimal_places=4), Decimal("-12345678.0001")),
        (models.FloatField(), 0.1),
        (models.BinaryField(), b"\x00\xff"),
        (models.DateTimeField(), datetime(2020, 10, 25, 0, 30, 0, 1, UTC)),
        (models.DateField(), date(1899, 12, 31)),
        (models.TimeField(), time(23, 59, 59, 999999)),
        (models.DurationField(), timedelta(-1, 1, 1)),
        (models.UUIDField(), uuid.UUID(int=7)),
        (models.JSONField(), {"a": [AWKWARD, None]}),
        (models.JSONField(null=True), None),
    ]
    fields = {f"c{index}": field for index, (field, _) in enumerate(values)}
    model = type("Sample", (models.Model,), {"__module__": "baremo.core.models", **fields})
    with connection.schema_editor() as editor:
        editor.create_model(model)
    try:
        model.objects.create(**{field.name: value for field, value in values})
        lines = list(rows.dump(model))
        model.objects.all().delete()
        rows.load(model, list(rows.fields_of(model)), lines)
        assert list(model.objects.values_list(*fields).get()) == [value for _, value in values]
    finally:
        with connection.schema_editor() as editor:
            editor.delete_model(model)
