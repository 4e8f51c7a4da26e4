from decimal import Decimal as D

import pytest

from baremo.core.errors import UserError
from baremo.core.models import FrozenError, ParameterSet, ScalarParameter
from baremo.core.parameters import store
from baremo.core.parameters.tables import OFFICIAL_FOLDER, official_tables, read_set, write_set
from baremo.core.parameters.values import Period, Scalars, unconfirmed_keys
from tests.support import ROOT


def test_the_official_set_comes_back_from_the_database_and_from_its_export(desk, tmp_path):
    tables = store.tables_of(store.current_set())
    (tmp_path / "set.zip").write_bytes(write_set(tables))
    assert tables == official_tables() == read_set(tmp_path / "set.zip", [])
    assert [len(tables[name]) for name in ("tipologias", "valores_inversion", "valores_om")] == [384, 328, 492]


def test_a_published_set_never_changes(desk):
    row, published = ScalarParameter.objects.first(), store.current_set()
    new = ScalarParameter(parameter_set=published, key="x", period="2020")
    for change in (row.save, row.delete, new.save, published.save, lambda: ScalarParameter.objects.update(value="1")):
        with pytest.raises(FrozenError):
            change()


def test_an_upgrade_adds_new_keys_and_overwrites_nothing(desk):
    tables = dict(official_tables())
    tables["parametros"] = [row | {"valor": D(7)} for row in tables["parametros"] if row["clave"] != "transporte.alfa"]
    store.seal_set(store.create_set("Propios", tables, desk.admin), desk.admin)
    values = {row["clave"]: row["valor"] for row in store.tables_of(store.install_official())["parametros"]}
    assert (values["transporte.trf"], values["transporte.alfa"]) == (7, D("0.5"))
    store.install_official()
    assert ParameterSet.objects.count() == 3


def test_an_upgrade_completes_the_open_draft_and_keeps_its_edits(desk):
    tables = dict(official_tables()) | {"formulas": []}
    store.seal_set(store.create_set("De 0.1.0", tables, desk.admin), desk.admin)
    edited = [row | {"valor": D(7)} for row in tables["parametros"] if row["clave"] != "transporte.alfa"]
    draft = store.create_set("A medias", tables | {"parametros": edited}, desk.admin)
    store.install_official()
    assert len(store.tables_of(draft)["formulas"]) == 7
    assert [row["valor"] for row in store.tables_of(draft)["parametros"]] == [7] * len(edited)


def test_overlapping_periods_are_refused(tmp_path):
    rows = "transporte.trf,2020-2025,5,x,y\ntransporte.trf,2025,6,x,y\n"
    (tmp_path / "parametros.csv").write_text(f"clave,periodo,valor,descripcion,fuente\n{rows}")
    with pytest.raises(UserError, match=r"fila 3: Los periodos 2020-2025 y 2025 de transporte\.trf se solapan"):
        read_set(tmp_path, [])


def test_the_shipped_tables_are_the_reference_ones():
    reference = sorted((ROOT.parent / "shared" / "data" / "parametros").glob("*.csv"))
    if not reference:
        pytest.skip("the reference data is not beside this checkout")
    assert [path.name for path in reference if path.read_bytes() != (OFFICIAL_FOLDER / path.name).read_bytes()] == []


def test_a_column_that_a_set_ignores_is_reported(tmp_path):
    (tmp_path / "valores_om.csv").write_text("periodo,codigo,unidad,valor,fuente,otra\n2020,TI-090P,posicion,1,x,y\n")
    notices = []
    read_set(tmp_path, notices)
    assert notices[0].startswith("valores_om.csv: Se ha ignorado la columna desconocida «otra»")


def as_exported_by_the_first_release(trf="6.58"):
    """No formulas, no `confirmado`, and none of the later keys."""
    later = ("transporte.coste_deuda", "transporte.anios_beta_unidad")
    rows = [{k: v for k, v in row.items() if k != "confirmado"} for row in official_tables()["parametros"]]
    rows = [row | {"valor": D(trf)} if row["valor"] == D("6.58") else row for row in rows if row["clave"] not in later]
    return {name: held for name, held in official_tables().items() if name != "formulas"} | {"parametros": rows}


@pytest.mark.parametrize(("trf", "is_confirmed"), [("6.58", False), ("6.6", True)])
def test_an_old_export_confirms_nothing_and_is_completed_with_a_notice(tmp_path, trf, is_confirmed):
    (tmp_path / "set.zip").write_bytes(write_set(as_exported_by_the_first_release(trf)))
    tables = read_set(tmp_path / "set.zip", notices := [])
    scalars = Scalars(tables["parametros"])
    assert scalars.get("transporte.trf", 2027).is_confirmed is is_confirmed
    assert scalars.get("transporte.coste_deuda", 2021).value == D("2.63")
    assert "falta la tabla formulas" in notices[0]
    assert "transporte.coste_deuda" in notices[1]


def test_an_upgrade_marks_the_guesses_adds_periods_and_changes_no_value(desk):
    tables = as_exported_by_the_first_release()
    alpha = next(row for row in tables["parametros"] if row["clave"] == "transporte.alfa")
    kept = [row for row in tables["parametros"] if row["clave"] not in ("transporte.alfa", "transporte.vida_util")]
    life = alpha | {"clave": "transporte.vida_util", "valor": D(45)}
    tables["parametros"] = [*kept, alpha | {"periodo": Period(2020, 2031)}, life]
    store.seal_set(store.create_set("De 0.1.0", tables, desk.admin), desk.admin)
    upgraded = store.install_official()
    stored = store.stored_rows(upgraded.pk)
    rows = {(row["clave"].removeprefix("transporte."), row["periodo"]): row for row in stored["parametros"]}
    assert [rows["alfa", period].get("confirmado") for period in ("2020-2025", "2026-2031")] == [None, "no"]
    assert [rows["vida_util", period]["valor"] for period in ("2020-2025", "2026-2031")] == ["45", "40"]
    assert len(stored["formulas"]) == 7
    assert store.install_official() == upgraded


def test_a_blank_formula_is_unconfirmed_whatever_its_column_says(tmp_path):
    header = "clave,periodo,formula,descripcion,fuente,confirmado\n"
    (tmp_path / "formulas.csv").write_text(f"{header}transporte.calidad,2026-2031,,Calidad,BOE,sí\n")
    assert "transporte.calidad" in [row.key for row in unconfirmed_keys(read_set(tmp_path, []), 2027, "transporte.")]


@pytest.mark.parametrize("formula", ["=MIN(D; 1,5)", "-0,01 * rom", "+rom"])
def test_a_formula_comes_back_from_an_export_as_it_was_typed(tmp_path, formula):
    rows = [row | {"formula": formula} for row in official_tables()["formulas"] if row["clave"] == "transporte.calidad"]
    (tmp_path / "set.zip").write_bytes(write_set({"formulas": rows}))
    assert read_set(tmp_path / "set.zip", [])["formulas"][0]["formula"] == formula
