"""Each archive here is an earlier release's data, which this one must open.

`ab8a966.zip` is a synthetic expediente, published, and the next year's in its hearing, as that commit stored them.
The others are each release's demo and its decisions of every kind, made by `make.py` with that release's code.
"""

import json
import re
import shutil
from pathlib import Path
from zipfile import ZipFile

import pytest

from tests.support import ROOT

ARCHIVES = sorted(Path(__file__).parent.glob("*.zip"))
OLDEST = Path(__file__).with_name("ab8a966.zip")
DECISIONS = Path(__file__).with_name("0.1.0-decisions.zip")


def tables_of(instance):
    return instance.does("shell", "--no-imports", "-c", "from tests.stored.schema import describe; describe()")


def assert_opens(instance, archive, report):
    with ZipFile(archive) as stored:
        last_entry = json.loads(stored.read("tables/core_auditentry.jsonl").splitlines()[-1])
        tables = json.loads(stored.read("manifest.json"))["tables"]
    digest = last_entry[tables["core_auditentry"]["columns"].index("sha256")]
    assert f"Cálculos: {tables['cases_calculation']['rows']}." in report
    assert "Todo coincide" in report
    assert re.findall(r"Con diferencias: (\d+)", instance.does("replay")) == ["0"] * 3
    script = (
        "from baremo.core.models import AuditEntry; from tests.stored.browse import browse; "
        f"AuditEntry.objects.get(sha256='{digest}'); browse()"
    )
    opened = set(instance.does("shell", "-c", script).split())
    assert {"cases:case", "cases:document", "core:upload_file", "transmission:installation"} <= opened
    return opened


@pytest.mark.parametrize("archive", ARCHIVES, ids=lambda path: path.stem)
def test_an_earlier_release_s_archive_restores_into_an_instance_started_but_never_used(server, archive):
    server.does("prepare")
    opened = assert_opens(server, archive, server.does("restore", archive))
    if archive != OLDEST:
        assert {"losses:hour", "deficit:right", "settlements:position", "stranded:company"} <= opened


def test_a_database_at_the_first_migrations_is_saved_and_then_upgraded_in_place(server, tmp_path):
    """It must end with the tables that a new database gets without running the migrations."""
    server.does("prepare")
    made_at_once = tables_of(server)
    assert "case_two_people" in made_at_once
    server.does("shell", "-c", f"from baremo.core.backups import restore; restore({str(OLDEST)!r})")
    assert "no está preparada" in server.run("verify").stderr
    server.does("backup", tmp_path / "antes.zip")
    server.does("prepare")
    assert "Todo coincide" in server.does("verify")
    assert "Cálculos aprobados: 1. Con diferencias: 0." in server.does("replay")
    assert tables_of(server) == made_at_once


def test_the_first_release_s_decisions_replay_and_show_tampering_after_the_upgrade(server):
    server.does("restore", DECISIONS)
    replayed = server.does("replay")
    for count in ("Cálculos aprobados: 4.", "Liquidaciones aprobadas: 3.", "Cierres de los CTC aprobados: 1."):
        assert count in replayed
    account = "from baremo.settlements.selectors.surplus import surpluses; print(surpluses()[2018].outflows)"
    assert "Amortización de deuda, al aprobar LIQ-2018-03" in server.does("shell", "-c", account)
    old_projection = (
        "from baremo.cases.models import Case; from baremo.cases.decisions import CALCULATIONS; "
        "from baremo.remuneration.transmission.selectors.results import summary_of; "
        "sealed = Case.objects.get(year=2027).proposal; "
        "from baremo.cases.workflow import nothing_is_pending; print(*nothing_is_pending(sealed.case, None)); "
        "print(summary_of(sealed, None).projection_reason, *CALCULATIONS.replay(sealed).explanations)"
    )
    said = server.does("shell", "-c", old_projection)
    assert "no incluye el ajuste del artículo 7 bis" in said
    assert "desde 2026 se aplica el método de la Circular 7/2025" in said
    assert "La audiencia se abrió sobre una proyección" in said
    statements = ["DELETE FROM core_uploadrow WHERE key = 'R-1'", "UPDATE settlements_member SET confirmed_iban = 'X'"]
    server.does("shell", "-c", f"from tests.support import tamper; list(map(tamper, {statements!r}))")
    report = server.run("verify")
    assert report.returncode == 1
    assert "El registro core.upload:" in report.stdout
    assert "El registro settlements.member:" in report.stdout


def test_a_release_that_adds_a_parameter_still_replays_and_shows_every_year(laptop, tmp_path):
    """One that every calculation reads, and one that only later years have."""
    later = shutil.copytree(ROOT / "baremo", tmp_path / "later" / "baremo")
    shutil.copy(ROOT / "manage.py", later.parent)
    for module, old, new in (
        ("terms", '    RATE = "trf"', '    NEW = "nuevo"\n    LATER = "posterior"\n    RATE = "trf"'),
        ("methods", "Term.RATE,", "Term.RATE, Term.NEW, Term.LATER,"),
        ("parameters", "1 + self.rate", "self[Term.NEW] + self.rate"),
    ):
        rules = later / f"remuneration/transmission/rules/{module}.py"
        assert old in rules.read_text()
        rules.write_text(rules.read_text().replace(old, new))
    with (later / "data/parametros/parametros.csv").open("a") as official:
        official.write("transporte.nuevo,2020-2031,1,,Nuevo,Sintética\ntransporte.posterior,2028,1,,Otro,Sintética\n")
    laptop.root = later.parent
    assert_opens(laptop, DECISIONS, laptop.does("restore", DECISIONS))
