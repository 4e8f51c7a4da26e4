import csv
import io
import re

import pytest

from baremo.remuneration.transmission.explanations.installation import explain_installation
from baremo.remuneration.transmission.models import InstallationFigures
from baremo.remuneration.transmission.rules.assessment import assess
from baremo.remuneration.transmission.rules.records import AssetClass, Work
from tests.remuneration.transmission.builders import asset, owner, parameters


@pytest.fixture
def pages(desk):
    calculation, client = desk.calculate(desk.open()), desk.client(desk.officer)
    return lambda path: client.get(f"/transporte/calculos/{calculation.pk}/{path}")


def test_an_installation_shows_formula_values_article_parameter_and_row(pages):
    page = pages("instalaciones/R-3/").text
    for expected in (
        "base = mín((real + unitario) / 2; 1,125 · real; 1,125 · unitario)",
        "mín(546.201,00 €; 450.000,00 €; 778.952,25 €)",
        "479.263,50 €",
        "Circular 5/2019, art. 7.4",
        "692.402 €/posición",
        "Orden IET/2659/2015",
        "Fila 4 de",
    ):
        assert expected in page
    assert "ya no dan" not in page


def test_a_company_shows_theta_availability_and_its_total(pages):
    page = pages("empresas/REE/").text
    # 5 · 47,339 + 38,972 · 1.060033 / 365 + 38,972 · 73/365
    for expected in ("244.602,58 € · (1 + 0,1)", "(99,00 − 98,00) / máx(98,5 − 98,00; 0,1)", "− 50 % · 2.468,00 €"):
        assert expected in page


def test_the_list_filters_sorts_and_exports_what_it_shows(pages):
    query = "instalaciones/?empresa=REE&q=ro&sort=-rom_cents"
    assert re.findall(r">([RU]-\d)</a>", pages(query).text) == ["R-1", "R-2", "R-4"]
    rows = csv.DictReader(io.StringIO(pages(f"{query}&exportar=csv").content.decode("utf-8-sig")), delimiter=";")
    assert [(row["Código"], row["ROM (€)"]) for row in rows] == [
        ("R-1", "142017,00"),
        ("R-2", "94678,00"),
        ("R-4", "7794,40"),
    ]


def test_search_finds_expedientes_parties_and_codes(desk, pages):
    client = desk.client(desk.officer)
    for query, expected in (("rap de 001", "Retribución del transporte"), ("soller", "VSE"), ("u-2", "Uvilla")):
        assert expected in client.get("/buscar/", {"q": query}).text


@pytest.mark.parametrize(
    ("values", "title", "expected"),
    [
        ({"commissioned": 1960}, "Coeficiente μ", "mín(0,3 + 0,01 · 5 + 0,02 · 5 + 0,03 · 4; 1)"),
        (
            {"commissioned": 2005, "typology": "TI-002P", "units": 2, "work": Work.FIRST_CIRCUIT},
            "Valor a costes unitarios",
            "(454.098 €/km · 2 + 509.495 €) · 0,8",
        ),
        (
            {"commissioned": 2005, "typology": "TI-007P", "work": Work.UPRATING, "added_mva": 9},
            "Valor a costes unitarios",
            "194 €/MVA y km · 9 · 1",
        ),
        (
            {"commissioned": 2018, "real_value": 900, "eu_aid": 50},
            "Ayudas que se descuentan AY",
            "0,00 € + 50,00 € − mín(10 % · 50,00 €; 10.000.000 €)",
        ),
        (
            {
                "commissioned": "2018-12-31",
                "asset_class": AssetClass.SINGULAR,
                "real_value": 300,
                "singularity_value": 100,
            },
            "Límite de la singular",
            "mín(213,01 €; 125,00 €)",
        ),
        (
            {"asset_class": AssetClass.SINGULAR, "base_maintenance": 10, "beta": 2},
            "ROM",
            "10,00 € · 1,25 · 1 · 365 / 365",
        ),
    ],
)
def test_each_branch_shows_its_values(values, title, expected):
    explanations = explain_installation(assess(asset(**values), owner(), parameters()), None, parameters())
    assert {step.title: step.values for found in explanations for step in found.steps}[title] == expected


def test_the_list_of_installations_loads_one_page_of_rows(pages, monkeypatch):
    loaded, load = [], InstallationFigures.from_db
    monkeypatch.setattr("baremo.core.views.support.PAGE_SIZE", 2)
    monkeypatch.setattr(InstallationFigures, "from_db", lambda *row: loaded.append(row) or load(*row))
    assert "R-2" in pages("instalaciones/").text
    assert len(loaded) == 2
