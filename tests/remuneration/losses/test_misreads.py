"""Other layouts of the market's files, and units that a large metering file states far from its start."""

from decimal import Decimal as D

import pytest

from baremo.remuneration.losses.intake import sources
from baremo.remuneration.losses.intake.metering import blocks, read_metering


@pytest.fixture
def published(tmp_path):
    def read(lines, name="precios.csv", source=sources.PRICES):
        (path := tmp_path / name).write_text("\n".join(lines))
        found, readings = sources.read_published(source, [(name, path)])
        curves = {key: [value for _, value in sorted(curve.items())] for key, curve in found.curves.items()}
        return curves, " ".join(str(problem) for reading in readings for problem in reading.problems)

    return read


def test_esios_gives_spains_day_ahead_price_and_no_other(published):
    def export(name="Precio mercado SPOT Diario", zones=(("Francia", 1), ("España", 60)), offset="+01:00"):
        rows = (f"{name};{zone};{price}.5;2024-01-15T00:00:00{offset}" for zone, price in zones)
        return published(["name;geoname;value;datetime", *rows])

    assert list(export()[0].values()) == [[D("60.5")]]
    assert "No es el precio" in export(name="Precio mercado SPOT Intradiario Sesión 1")[1]
    assert "ningún precio de España" in export(zones=[("Portugal", 1)])[1]
    assert "huso" in export(offset="")[1]


def test_named_quarters_are_averaged_however_few(published):
    rows = [f"15/01/2024;h1 q{quarter};{quarter * 10}" for quarter in (1, 2, 3, 4)]
    assert list(published(["Fecha;Periodo;Precio", *rows])[0].values()) == [[25]]
    assert "cuarto de hora" in published(["Fecha;Periodo;Precio", *rows[:3]])[1]
    assert "hora de reloj" in published(["Fecha;Hora;Precio", "15/01/2024;01:00;5"])[1]


def test_a_perd_file_takes_its_tariff_from_its_name(published):
    days = [f"{'LMXJVSD'[day % 7]} {day + 1};{'.5;' * 24}" for day in range(31)]
    lines = ["perd;", "2024;02;08;", *days, "*"]
    assert published(lines, "C2_perd30TD_20240101", sources.COEFFICIENTS) == ({"30td": [D("0.5")] * 744}, "")
    assert "La tarifa no figura" in published(lines, "enero_202401", sources.COEFFICIENTS)[1]


@pytest.mark.parametrize(("unit", "note"), [("MWh", ""), ("kWh", "Nota: energías en MWh")])
def test_a_unit_deep_in_a_streamed_file(tmp_path, monkeypatch, unit, note):
    monkeypatch.setattr(blocks, "HEAD_BYTES", 200)
    rows = [f"N;15/01/2024;1;frontera;5;{unit if row == 50 else 'kWh'}" for row in range(100)]
    (path := tmp_path / "m.csv").write_text("\n".join(["distribuidora;fecha;hora;tipo;energia;ud", *rows, note]))
    (problem,) = read_metering(path).problems
    assert (problem.row, "«MWh»" in problem.message) == (102 if note else 52, True)
