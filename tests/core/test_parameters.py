from decimal import Decimal as D

import pytest

from baremo.core.errors import UserError
from baremo.core.models import FrozenError, ParameterSet, ScalarParameter
from baremo.core.parameters import store
from baremo.core.parameters.tables import OFFICIAL_FOLDER, official_tables, read_set, write_set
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
