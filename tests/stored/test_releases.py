"""Each archive here is an earlier release's data, which this one must open.

`ab8a966.zip` is a synthetic expediente, published, and the next year's in its hearing, as that commit stored them.
The others are each release's demo, made by `make.py`.
"""

import json
from pathlib import Path
from zipfile import ZipFile

import pytest

ARCHIVES = sorted(Path(__file__).parent.glob("*.zip"))
OLDEST = Path(__file__).with_name("ab8a966.zip")


def assert_opens(instance, archive, report):
    with ZipFile(archive) as stored:
        last_entry = json.loads(stored.read("tables/core_auditentry.jsonl").splitlines()[-1])
        tables = json.loads(stored.read("manifest.json"))["tables"]
    digest = last_entry[tables["core_auditentry"]["columns"].index("sha256")]
    assert f"Cálculos: {tables['cases_calculation']['rows']}." in report
    assert "Todo coincide" in report
    script = (
        "from baremo.core.models import AuditEntry; from tests.stored.browse import browse; "
        f"AuditEntry.objects.get(sha256='{digest}'); browse()"
    )
    opened = set(instance.does("shell", "-c", script).split())
    assert {"cases:case", "cases:document", "core:upload_file", "transmission:installation"} <= opened


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.stem)
def test_an_earlier_release_s_archive_restores_into_an_instance_started_but_never_used(server, archive):
    server.does("prepare")
    assert_opens(server, archive, server.does("restore", archive))


def test_a_database_at_the_first_migrations_is_saved_and_then_upgraded_in_place(server, tmp_path):
    server.does("shell", "-c", f"from baremo.core.backups import restore; restore({str(OLDEST)!r})")
    assert "no está preparada" in server.run("verify").stderr
    server.does("backup", tmp_path / "antes.zip")
    server.does("prepare")
    assert_opens(server, OLDEST, server.does("verify"))
    assert "Cálculos aprobados: 1. Con diferencias: 0." in server.does("replay")
