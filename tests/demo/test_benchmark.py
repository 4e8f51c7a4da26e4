import re

import pytest
from django.core.management import call_command

from baremo.demo import benchmark
from baremo.demo.benchmarks import services
from baremo.demo.benchmarks.processes import Measurement, in_turns, timed
from baremo.demo.benchmarks.results import at_least, at_most, cost, results, within
from tests.support import program


def printed(capsys, **options):
    call_command("benchmark", **options)
    return re.sub(" +", " ", capsys.readouterr().out)


def test_a_target_is_judged_before_it_is_rounded():
    assert at_least("", 1.999, 2)[1:] == ("2,00×", "≥ 2×", "NO")
    assert [at_most("", ratio, 11)[-1] for ratio in (11, 11.001)] == ["sí", "NO"]
    assert [within("", megabytes, 500)[-1] for megabytes in (500, 501)] == ["sí", "NO"]


def test_rivals_take_turns_and_each_reports_its_fastest_and_slowest_run():
    one_after_another = iter([(3, 10), (9, 50), (2, 10), (8, 50), (4, 12), (7, 50), (5, 10), (6, 50), (3, 10), (7, 50)])

    def measure():
        return Measurement(*next(one_after_another), None)

    assert list(map(cost, in_turns(measure, measure))) == [
        "2,00 s (la más lenta de 5: 5,00 s), 12 MB",
        "6,00 s (la más lenta de 5: 9,00 s), 50 MB",
    ]


@pytest.mark.parametrize(("seconds", "runs"), [(1, 5), (50, 3), (120, 1)])
def test_no_round_starts_after_two_minutes(seconds, runs):
    assert in_turns(lambda: Measurement(seconds, 1, None))[0].runs == runs


def test_the_parts_over_an_inventory_run_and_their_checks_agree(capsys):
    program("soffice")
    out = printed(capsys, rows=30, only=["calculation", "correction", "pdf", "pages"])
    for expected in ("el mismo total, al céntimo", "4 de 4 todas sí", "el PDF completo", "El 95 % de las visitas"):
        assert expected in out
    assert int(re.search(r"y visitas (\d+)", out)[1]) > 40


def test_no_filing_is_lost_when_users_file_at_once(capsys):
    program("redis-server")
    try:
        services.program("initdb")
    except services.Unavailable:
        program("initdb")
    out = printed(capsys, quick=True, only=["hearing"])
    assert "Errores 0 0 sí" in out
    assert "6 de 6 todos sí" in out
    assert "Líneas selladas 300 todas sí" in out
    assert "La espera más larga para escribir" in out


def test_a_part_whose_program_is_missing_says_so(capsys, monkeypatch):
    monkeypatch.setattr(services.shutil, "which", lambda name: None)
    assert "No se ha medido Falta el programa soffice." in printed(capsys, only=["calculation"])


def test_a_part_that_fails_lets_the_others_run_and_fails_the_command(capsys, monkeypatch):
    monkeypatch.setitem(benchmark.OTHERS, "hearing", lambda quick: timed(["false"]))
    monkeypatch.setitem(benchmark.OTHERS, "losses", lambda quick: results("Siguiente", []))
    with pytest.raises(SystemExit, match="2"):
        call_command("benchmark", only=["hearing", "losses"])
    out, err = capsys.readouterr()
    assert ("Siguiente" in out, "hearing: La medición ha fallado" in err) == (True, True)


def test_a_size_must_be_positive():
    with pytest.raises(SystemExit, match="2"):
        call_command("benchmark", rows=0)
