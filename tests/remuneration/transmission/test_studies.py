from decimal import Decimal as D

from django.core.files.uploadedfile import SimpleUploadedFile

from baremo.core.parameters.tables import official_tables
from baremo.remuneration.transmission.models import Study
from baremo.remuneration.transmission.rules.projection import project
from tests.remuneration.transmission.builders import asset, owner, result_of


def simulate(desk, calculation, **fields):
    form = {"parameter_set": calculation.parameter_set_id, "column": "unidades"} | fields
    response = desk.client(desk.officer).post(f"{calculation.get_absolute_url()}simular/", form, follow=True)
    study = Study.objects.first()
    return desk.client(desk.officer).get(study.get_absolute_url()).text if study else response.text


def test_a_what_if_leaves_the_expediente_alone(desk):
    case = desk.open()
    calculation = desk.calculate(case)
    case.refresh_from_db()
    revision = case.revision
    assert "73.704,00" in simulate(desk, calculation, code="U-1", value="4")  # three more bays at 24,568
    # REE hands back all its other income of 2,468, instead of half.
    page = simulate(desk, calculation, changed_term="ajuste_otras_actividades", term_value="100")
    assert "1.234,00" in page
    case.refresh_from_db()
    assert (case.revision, case.latest_calculation(), case.amendments.count()) == (revision, calculation, 0)


def test_a_what_if_on_an_unknown_installation_says_so(desk):
    page = simulate(desk, desk.calculate(desk.open()), code="NADA", value="4")
    assert ("Ese código no está en este cálculo" in page, Study.objects.count()) == (True, 0)


def test_a_projection_ends_the_pool_in_2024_and_extends_its_life():
    start = result_of(asset(1990), company=owner(pool_value=4_000_000, pool_life=5))
    years = {result.year: result for result in project(start, official_tables())}
    assert list(years) == list(range(2021, 2032))
    figures = {year: (result.companies[0].pool_ri, result.companies[0].revu) for year, result in years.items()}
    assert [figures[year] for year in (2024, 2025, 2026, 2030)] == [
        (105_580, 0),
        (0, D("14201.70")),  # 0.30 · 47,339
        (0, D("13136.70")),  # 0.30 · 43,789
        (0, D("13574.59")),  # 0.31 · 43,789
    ]
    assert [year for year, result in years.items() if result.is_projection] == list(range(2026, 2032))


def test_the_projections_page_labels_the_years_from_2026(desk):
    client = desk.client(desk.officer)
    client.post(f"{desk.calculate(desk.open()).get_absolute_url()}simular/proyeccion/")
    page = client.get(Study.objects.get().get_absolute_url()).text
    assert ("2026 (proyección)" in page, "2025 (proyección)" in page, "<svg" in page) == (True, False, True)


def test_a_what_if_asks_for_its_files_decimal_mark_and_shows_its_notices(desk):
    calculation, client = desk.calculate(desk.open()), desk.client(desk.officer)

    def send(**more):
        file = SimpleUploadedFile("c.csv", b"codigo;campo;valor;otra\nR-1;unidades;1.500;x\n")
        form = {"parameter_set": calculation.parameter_set_id, "column": "unidades", "file": file, **more}
        return client.post(f"{calculation.get_absolute_url()}simular/", form, follow=True).text

    assert "decimal o de miles" in send()
    assert "columna desconocida «otra»" in send(mark="punto")
