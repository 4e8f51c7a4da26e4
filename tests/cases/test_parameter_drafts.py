"""From an administrator's change to a published set."""

import io
import re

import pytest
from django.apps import apps
from django.core.files.uploadedfile import SimpleUploadedFile
from django.core.management import call_command

from baremo.cases.models import State
from baremo.cases.services import parameters
from baremo.core.errors import UserError
from baremo.core.parameters import drafts
from baremo.core.parameters.store import current_set, install_official, stored_rows
from baremo.core.parameters.tables import TABLES
from tests.desk import finished

OM = "periodo;codigo;unidad;valor;fuente\n"


def admin_url(table):
    return f"/admin/{TABLES[table].model.lower().replace('.', '/')}/"


def draft_rows(table):
    return apps.get_model(TABLES[table].model).objects.filter(parameter_set=drafts.open_draft())


def import_file(desk, url, content):
    """Returns the preview, and confirms it if it can be."""
    client, file = desk.client(desk.admin), SimpleUploadedFile("tabla", content)
    preview = client.post(f"{url}import/", {"format": "0", "import_file": file})
    if "confirm_form" in preview.context:
        assert client.post(f"{url}process_import/", preview.context["confirm_form"].initial).status_code == 302
    return preview.text


def import_om(desk, rows):
    return import_file(desk, admin_url("valores_om"), (OM + rows).encode("cp1252"))


def publish(desk, user):
    finished(parameters.start_preview(desk.admin))
    return parameters.publish(user, parameters.current_preview(drafts.open_draft()).basis)


def test_publishing_outdates_open_calculations_and_spares_approved_ones(desk, no_pdfs):
    desk.case_in(State.RESOLVED)
    calculation, first = desk.calculate(desk.open(2021)), current_set()
    held = stored_rows(first.pk)
    drafts.start_draft(desk.admin, "Corrección sintética")
    assert "<ins>25.000,50" in import_om(desk, "2020-2025;TI-097P;posicion;25.000,50;Corrección sintética")
    assert "calcular antes su efecto" in " ".join(parameters.publication_blockers(desk.approver, drafts.open_draft()))
    with pytest.raises(UserError, match="otra persona"):
        publish(desk, desk.admin)
    (effect,) = parameters.current_preview(drafts.open_draft()).effects
    assert (effect["year"], effect["after"]["UFD"] - effect["before"]["UFD"]) == (2021, 432_50)
    officer = desk.client(desk.officer)
    assert "Desde este cálculo" not in officer.get(calculation.get_absolute_url()).text

    published = publish(desk, desk.approver)
    assert "Desde este cálculo" in officer.get(calculation.get_absolute_url()).text
    assert stored_rows(first.pk) == held
    out = io.StringIO()
    call_command("replay", stdout=out)
    assert "Cálculos aprobados: 1. Con diferencias: 0." in out.getvalue()
    install_official()  # as an upgrade does
    assert current_set() == published


def test_a_published_set_is_read_only(desk):
    client, url = desk.client(desk.admin), admin_url("valores_om")
    row = apps.get_model(TABLES["valores_om"].model).objects.first()
    assert client.get(url).status_code == 200
    for path in ("import/", "process_import/", "add/", f"{row.pk}/change/", f"{row.pk}/delete/"):
        assert client.post(url + path).status_code == 403
    drafts.start_draft(desk.admin, "Borrador")
    client.post(f"{url}{row.pk}/delete/", {"post": "yes"})
    row.refresh_from_db()
    with pytest.raises(Exception, match="published"):
        row.save()


def test_a_change_after_the_preview_calls_for_another(desk):
    drafts.start_draft(desk.admin, "Borrador")
    import_om(desk, "2020-2025;TI-097P;posicion;1;Sintética")
    finished(parameters.start_preview(desk.admin))
    seen = parameters.current_preview(drafts.open_draft()).basis
    import_om(desk, "2020-2025;TI-097P;posicion;2;Sintética")
    finished(parameters.start_preview(desk.admin))
    with pytest.raises(UserError, match="han cambiado"):
        parameters.publish(desk.approver, seen)


def test_overlaps_gaps_and_missing_parameters_are_refused(desk):
    drafts.start_draft(desk.admin, "Borrador")
    import_om(desk, "2023;TI-097P;posicion;1;Sintética")
    draft_rows("valores_om").get(code="TI-090P", period="2020-2025").delete()
    draft_rows("parametros").get(key="transporte.alfa", period="2026-2031").delete()
    faults = parameters.content_faults(drafts.open_draft())
    for pattern in ("TI-097P.*solap|solap.*TI-097P", "TI-090P.*2020", "alfa.*2026"):
        assert [fault for fault in faults if re.search(pattern, fault)], faults
    with pytest.raises(UserError, match="solap"):
        publish(desk, desk.approver)


def test_a_bad_file_names_its_cells_and_changes_nothing(desk):
    draft = drafts.start_draft(desk.admin, "Borrador")
    page = import_om(desk, "2020-2025;TI-097P;posicion;1;Sintética\n2020-2025;TI-090P;posicion;mucho;Sintética")
    assert "fila 3, columna valor" in page
    assert drafts.differences(draft).rows == []


@pytest.mark.parametrize("table", TABLES)
@pytest.mark.slow
def test_an_exported_table_imports_unchanged(desk, table):
    draft, client = drafts.start_draft(desk.admin, "Borrador"), desk.client(desk.admin)
    exported = client.get(f"{admin_url(table)}export/").content
    draft_rows(table).first().delete()
    assert len(drafts.differences(draft).rows) == 1
    import_file(desk, admin_url(table), exported)
    assert drafts.differences(draft).rows == []


def test_a_value_is_typed_in_spanish(desk):
    draft = drafts.start_draft(desk.admin, "Borrador")
    row = draft_rows("parametros").get(key="transporte.trf", period="2021-2025")
    client, url = desk.client(desk.admin), f"{admin_url('parametros')}{row.pk}/change/"
    form = client.get(url).context["adminform"].form.initial
    assert form["value"] == "5,58"
    assert client.post(url, form | {"value": "seis"}).status_code == 200
    client.post(url, form | {"value": "6,1"})
    ((*_, before, after),) = drafts.differences(draft).rows
    assert (before, after) == ("Valor: 5,58", "Valor: 6,1")


def test_holidays_are_imported_without_a_draft(desk):
    import_file(desk, "/admin/core/holiday/", "Fecha;Motivo\n19/03/2040;Día sintético\n".encode())
    assert str(apps.get_model("core.Holiday").objects.get(name="Día sintético").day) == "2040-03-19"


def test_a_year_is_shown_as_a_year(desk):
    for url in ("/parametros/", admin_url("parametros")):
        page = desk.client(desk.admin).get(url).text
        assert (">2011<" in page, "2.011" in page, "10.000.000" in page) == (True, False, True)
    drafts.start_draft(desk.admin, "Borrador")
    row = "clave,periodo,valor,unidad,descripcion,fuente\ntransporte.primer_anio_retardo,2020-2031,2012,año,x,y"
    assert "<del>2011</del> <ins>2012</ins>" in import_file(desk, admin_url("parametros"), row.encode())
